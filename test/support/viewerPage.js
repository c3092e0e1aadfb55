import { findBlobs } from './blobs';
import { launchChromium } from './chromium';

export const PLANES = ['us-across', 'us-along', 'us-skin'];
const TIMEOUT_MS = 60_000;

/** The viewer as a user works it. Views go by their ids, points by CSS pixels within the view. */
export class ViewerPage {
  /** Uncaught errors of the page. */
  errors = [];
  /** The address of each request. */
  requests = [];

  /** Starts a Chromium of its own, for the viewer at this address. */
  static async launch(url, start = launchChromium) {
    const browser = await start();
    const page = await browser.newPage({ baseURL: url, viewport: { width: 1366, height: 768 } });
    return new this(browser, page);
  }

  constructor(browser, page) {
    Object.assign(this, { browser, page, panel: page.locator('.fus-panel') });
    page.setDefaultTimeout(TIMEOUT_MS);
    page.on('pageerror', (error) => this.errors.push(error.stack ?? error.message));
    page.on('request', (request) => this.requests.push(request.url()));
  }

  close = () => this.browser.close();
  view = (id) => this.page.locator(`[data-viewportid="${id}"]`);
  /** The view with the text in its corners. */
  pane = (id) => this.page.locator('[data-cy="viewport-pane"]', { has: this.view(id) });
  section = (name) => this.panel.getByRole('region', { name, exact: true });
  button = (name) => this.panel.getByRole('button', { name, exact: true });
  /** One of the named values in the panel, such as Frames. */
  fact = (name) => this.panel.locator(`dt:text-is("${name}") + dd`).innerText();

  choose(label, text, within = this.panel) {
    return within.getByLabel(label, { exact: true }).selectOption({ label: text });
  }

  async unfold(title) {
    const closed = this.panel.locator('details:not([open]) > summary', { hasText: title });
    if (await closed.count()) await closed.click();
  }

  async openStudy(studyUid) {
    await this.page.goto(`/freehand-us?StudyInstanceUIDs=${studyUid}`);
  }

  /** From the study list, with no page load. */
  async enterFromList(patientName) {
    await this.page.getByRole('cell', { name: patientName }).first().click();
    await this.page.getByRole('button', { name: 'Freehand 3D Ultrasound' }).first().click();
    await this.panel.waitFor();
  }

  async leave() {
    await this.page.locator('[data-cy="return-to-work-list"]').click();
    await this.panel.waitFor({ state: 'detached' });
  }

  /** Runs `read(session, argument)` in the page. */
  async withSession(read, argument) {
    const session = await this.page.evaluateHandle(() =>
      window.commandsManager.runCommand('getFreehandUsSession'),
    );
    try {
      return await session.evaluate(read, argument);
    } finally {
      await session.dispose();
    }
  }

  /** Waits for the volume to be computed and drawn. Throws the viewer's message if it fails. */
  async volumeShown() {
    await this.panel.waitFor();
    const message = await this.withSession(async ({ state, loading }) => {
      for (;;) {
        const { status } = loading.state.get();
        if (status.message) return status.message;
        if (status.is === 'idle' && state.get().shown && state.get().viewsReady) {
          const volumes = window.cornerstone.cache.getVolumes();
          if (volumes.every(({ loadStatus }) => loadStatus?.loaded ?? true)) return undefined;
        }
        await new Promise((resolve) => setTimeout(resolve, 50));
      }
    });
    if (message) throw new Error(message);
    await this.viewsSized();
  }

  /** The host resizes a view's canvas some time after its pane. */
  viewsSized() {
    return this.page.waitForFunction(() =>
      [...document.querySelectorAll('[data-viewportid] canvas.cornerstone-canvas')].every(
        (canvas) =>
          Math.abs(canvas.width - canvas.clientWidth) +
            Math.abs(canvas.height - canvas.clientHeight) <=
          2,
      ),
    );
  }

  async importFiles(files, button = 'Import a recording…') {
    const choosing = this.page.waitForEvent('filechooser');
    await this.button(button).click();
    const payload = ({ name, bytes }) => ({ name, mimeType: '', buffer: Buffer.from(bytes) });
    await (await choosing).setFiles(files.map(payload));
  }

  /** Takes a view's WebGL context away, and follows the viewer's advice. */
  async loseAndRestoreGraphics(id) {
    await this.page.evaluate((viewId) => {
      const [engine] = window.cornerstone.getRenderingEngines();
      const canvas = engine
        .getOffscreenMultiRenderWindow(viewId)
        .getOpenGLRenderWindow()
        .getCanvas();
      canvas.getContext('webgl2').getExtension('WEBGL_lose_context').loseContext();
    }, id);
    const alert = this.page
      .getByRole('alert')
      .filter({ hasText: 'graphics card dropped the images' });
    await alert.getByRole('button', { name: 'Restore the views' }).click();
    await this.volumeShown();
  }

  /** The grey levels on screen, once the view has been drawn in full. */
  async picture(id) {
    await this.viewsSized();
    if (id === 'us-reslice') await this.view(id).locator('[data-quality="fine"]').waitFor();
    const { base64, ...size } = await this.view(id).evaluate(async (element) => {
      const { getEnabledElement, Enums } = window.cornerstone;
      const { viewport } = getEnabledElement(element);
      let canvas = element.querySelector('.fus-reslice');
      if (!canvas) {
        await new Promise((resolve) => {
          element.addEventListener(Enums.Events.IMAGE_RENDERED, resolve, { once: true });
          viewport.render();
        });
        canvas = viewport.getCanvas();
      }
      const { width, height } = canvas;
      const { data } = canvas.getContext('2d').getImageData(0, 0, width, height);
      const letters = Array.from({ length: width * height }, (_, n) =>
        String.fromCharCode(data[4 * n]),
      );
      return { width, height, base64: btoa(letters.join('')) };
    });
    return { ...size, grey: Buffer.from(base64, 'base64') };
  }

  /** The view's bright regions, largest first, without specks. */
  async blobs(id, level = 130) {
    return findBlobs(await this.picture(id), level).filter(({ area }) => area > 20);
  }

  async moveTo(id, [x, y], steps = 1) {
    const box = await this.view(id).boundingBox();
    await this.page.mouse.move(box.x + x, box.y + y, { steps });
  }

  /** The host spends the first click in a view on making it the active one. */
  async activate(id) {
    await this.page.evaluate(async (to) => {
      const grid = window.services.viewportGridService;
      if (grid.getActiveViewportId() === to) return;
      grid.setActiveViewportId(to);
      do await new Promise(requestAnimationFrame);
      while (grid.getActiveViewportId() !== to);
    }, id);
  }

  async useTool(id, tool) {
    await this.activate(id);
    await this.page.locator(`[data-cy="${tool}"]`).first().click();
  }

  /** Double-clicks a view twice, and gives its width and blobs after each. */
  async enlargeAndRestore(id) {
    const toggle = async () => {
      const { width } = await this.picture(id);
      await this.useTool(id, 'Pan');
      // Firefox's driver makes two single clicks of a double click.
      if (this.browser.browserType().name() === 'firefox')
        await this.view(id).dispatchEvent('dblclick', { clientX: 300, clientY: 300 });
      else await this.view(id).dblclick({ position: { x: 30, y: 150 } });
      await this.page.waitForFunction(
        ([to, old]) =>
          window.cornerstone.getEnabledElementByViewportId(to).viewport.getCanvas().width !== old,
        [id, width],
      );
      return { width: (await this.picture(id)).width, blobs: await this.blobs(id) };
    };
    return { enlarged: await toggle(), restored: await toggle() };
  }

  async drag(id, from, to) {
    await this.activate(id);
    await this.moveTo(id, from);
    await this.page.mouse.down();
    await this.moveTo(id, to, 2);
    await this.page.mouse.up();
  }

  /** Draws the host's length tool between two points, reads its label, and takes it away. */
  async measureMm(id, from, to) {
    await this.useTool(id, 'Length');
    await this.drag(id, from, to);
    const label = await this.view(id).locator('svg text', { hasText: /mm/ }).textContent();
    await this.page.evaluate(() => window.services.measurementService.clearMeasurements());
    return parseFloat(label);
  }

  /** Of a round blob on screen, by the length tool along a diagonal, where any shear would show. */
  diameterMm(id, { x, y, diameter }) {
    const reach = diameter / 2 / Math.SQRT2;
    return this.measureMm(id, [x - reach, y - reach], [x + reach, y + reach]);
  }
}
