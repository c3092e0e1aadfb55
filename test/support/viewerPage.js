import { readFileSync } from 'node:fs';
import { findBlobs } from './blobs.js';
import { launchChromium } from './chromium.js';

export const PLANES = ['us-across', 'us-along', 'us-skin'];
export const FIXED_PLANES = ['fixed-axial', 'fixed-sagittal', 'fixed-coronal'];
const ADVANCED = ['Method…', 'Mask and poses…', 'Calibrate the probe…', 'Check the tracker…'];
const TIMEOUT_MS = Number(process.env.WAIT_MS ?? 60_000);

/** The viewer as a user works it. Views go by their ids, points by CSS pixels within the view. */
export class ViewerPage {
  /** Uncaught errors of the page. */
  errors = [];
  /** The address of each request. */
  requests = [];

  /** Starts a Chromium of its own, for the viewer at this address. */
  static async launch(url, start = launchChromium) {
    return this.open(await start(), url);
  }

  /** A new page with nothing stored, in a browser that is running. */
  static async open(browser, url) {
    const page = await browser.newPage({ baseURL: url, viewport: { width: 1440, height: 900 } });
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
  get dialog() {
    return this.panel.getByRole('dialog').last();
  }
  button = (name, within = this.panel) => within.getByRole('button', { name, exact: true }).last();
  async press(name, within) {
    if (ADVANCED.includes(name)) {
      await this.panel.locator('summary', { hasText: 'Advanced' }).waitFor();
      await this.expand('Advanced');
    }
    await this.button(name, within).click();
  }
  tab = (name) => this.panel.getByRole('tab', { name }).click();
  field = (label) =>
    this.panel.getByLabel(label, { exact: true }).and(this.page.locator(':not(dialog)'));
  /** One of the named values in the panel, such as Frames. */
  fact = (name) => this.panel.locator(`dt:text-is("${name}") + dd`).textContent();
  alert = (hasText) => this.page.getByRole('alert').filter({ hasText }).last().waitFor();
  /** The text may leave out the date that follows a series' name. */
  async choose(label, text) {
    const name = new RegExp(`^${text.replace(/\W/g, '\\$&')}( \\(.*)?$`);
    const option = this.field(label).locator('option', { hasText: name }).first();
    await this.field(label).selectOption(await option.getAttribute('value'));
  }
  undo = () => this.page.locator('[data-cy="undo-btn"]').click();

  async expand(title) {
    const closed = this.panel.locator('details:not([open]) > summary', {
      hasText: new RegExp(`^${title}`),
    });
    if (await closed.count()) await closed.click();
  }

  /** Into the folder that SCREENSHOTS names, if it names one. */
  async keepScreen(name) {
    const folder = process.env.SCREENSHOTS;
    if (folder) await this.page.screenshot({ path: `${folder}/${name}.png` });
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

  /** Runs `read(state, argument)` in the page. */
  async state(read, argument) {
    const state = await this.page.evaluateHandle(async () =>
      (await window.commandsManager.runCommand('getFreehandUsSession')).store.getState(),
    );
    try {
      return await state.evaluate(read, argument);
    } finally {
      await state.dispose();
    }
  }

  /** Waits for all work to end and the views to be drawn. Throws the viewer's message if any fails. */
  async settled() {
    await this.panel.waitFor();
    const message = await this.withSession(async ({ store }, timeoutMs) => {
      const endMs = performance.now() + timeoutMs;
      // One piece of work can start the next a moment after it ends.
      for (let quiet = 0; quiet < 3; await new Promise((resolve) => setTimeout(resolve, 40))) {
        const { activities, ultrasound, display, question } = store.getState();
        const all = Object.values(activities).filter(Boolean);
        const failed = all.find(({ is }) => is === 'failed');
        const isRunning = all.some(({ is }) => is === 'running');
        if (performance.now() > endMs) return 'The viewer did not come to rest.';
        if (question) return `The viewer asks: ${question.title}`;
        if (failed && !isRunning) return `${failed.message}\n${failed.error?.stack}`;
        const volumes = window.cornerstone.cache.getVolumes();
        const isDrawn = volumes.every(({ loadStatus }) => loadStatus?.loaded ?? true);
        quiet = !isRunning && ultrasound && display.viewportsReady && isDrawn ? quiet + 1 : 0;
      }
    }, 3 * TIMEOUT_MS);
    if (message) throw new Error(message);
    await this.viewsSized();
  }

  /** Presses a button, and waits for what that starts. */
  async act(name, within) {
    await this.press(name, within);
    await this.settled();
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

  /** Files are paths, or have a `name` and `bytes`. */
  async chooseFiles(button, files) {
    const choosing = this.page.waitForEvent('filechooser');
    await this.press(button, this.page);
    const payload = (file) =>
      file.bytes ? { name: file.name, mimeType: '', buffer: Buffer.from(file.bytes) } : file;
    await (await choosing).setFiles(Array.isArray(files) ? files.map(payload) : files);
  }

  async downloaded(start) {
    const starting = this.page.waitForEvent('download');
    await (typeof start === 'string' ? this.press(start) : start());
    const file = await starting;
    return { name: file.suggestedFilename(), bytes: readFileSync(await file.path()) };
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
    await this.alert('graphics card dropped the images');
    await this.press('Restore the views', this.page);
    await this.settled();
  }

  /**
   * One channel of what a view shows at rest (0 is red, 3 alpha), in CSS pixels. `layers` picks the
   * canvases: by default the host's and our picture over it, without the lines.
   */
  async picture(id, { channel = 0, layers = '.cornerstone-canvas, .fus-picture' } = {}) {
    await this.viewsSized();
    const { base64, ...size } = await this.view(id).evaluate(
      async (element, [offset, selector]) => {
        const { getEnabledElement, Enums } = window.cornerstone;
        await new Promise((resolve) => {
          element.addEventListener(Enums.Events.IMAGE_RENDERED, resolve, { once: true });
          getEnabledElement(element).viewport.render();
        });
        while (
          (element.dataset.quality ?? 'fine') !== 'fine' ||
          element.querySelector('[data-stale]')
        )
          await new Promise((resolve) => setTimeout(resolve, 30));
        const { clientWidth: width, clientHeight: height } = element;
        const pen = new OffscreenCanvas(width, height).getContext('2d');
        for (const canvas of element.querySelectorAll(selector)) {
          if (canvas.hidden || canvas.width === 0) continue;
          if (canvas.matches('.fus-opaque') && offset < 3) pen.fillRect(0, 0, width, height);
          pen.drawImage(canvas, 0, 0, width, height);
        }
        const { data } = pen.getImageData(0, 0, width, height);
        const letters = Array.from({ length: width * height }, (_, n) =>
          String.fromCharCode(data[4 * n + offset]),
        );
        return { width, height, base64: btoa(letters.join('')) };
      },
      [channel, layers],
    );
    return { ...size, grey: Buffer.from(base64, 'base64') };
  }

  /** The view's bright regions, largest first, without specks. */
  async blobs(id, level = 165, options = undefined) {
    return findBlobs(await this.picture(id, options), level).filter(({ area }) => area > 20);
  }

  /** Where the host draws a point of its world, which in the fixed image's views is that image's. */
  onScreen(id, pointMm) {
    return this.view(id).evaluate(
      (element, point) =>
        window.cornerstone.getEnabledElement(element).viewport.worldToCanvas(point),
      pointMm,
    );
  }

  /** Where one of the ultrasound's own views draws a point of the tracker's reference. */
  async pixelOf(id, [x, y, z]) {
    const m = await this.state(({ ultrasound }) => ultrasound.referenceToWorld);
    return this.onScreen(
      id,
      [0, 1, 2].map((n) => m[n] * x + m[4 + n] * y + m[8 + n] * z + m[12 + n]),
    );
  }

  /** Brings the planes to a point of the fixed image or of the ultrasound. */
  async focusOn(image, pointMm) {
    await this.withSession(
      ({ store }, focus) => store.setState({ display: { ...store.getState().display, focus } }),
      { image, pointMm },
    );
    await this.settled();
  }

  async moveTo(id, [x, y], steps = 1) {
    const box = await this.view(id).boundingBox();
    await this.page.mouse.move(box.x + x, box.y + y, { steps });
  }

  async click(id, pixel) {
    await this.moveTo(id, pixel);
    await this.page.mouse.down();
    await this.page.mouse.up();
  }

  /** The host takes two quick clicks for a double one, and acts on each only after a wait. */
  async clickSlowly(id, pixel) {
    await this.moveTo(id, pixel, 2);
    const handled = await this.view(id).evaluateHandle((element) => ({
      done: new Promise((resolve) =>
        element.addEventListener(window.cornerstoneTools.Enums.Events.MOUSE_DOWN, resolve, {
          once: true,
        }),
      ),
    }));
    await this.click(id, pixel);
    await handled.evaluate(async ({ done }) => void (await done));
  }

  async drag(id, from, to) {
    await this.moveTo(id, from);
    await this.page.mouse.down();
    await this.moveTo(id, to, 2);
    await this.page.mouse.up();
  }

  useTool = (tool) => this.page.locator(`[data-cy="${tool}"]`).first().click();

  /** Double-clicks a view twice, and gives its width and blobs after each. */
  async enlargeAndRestore(id) {
    const toggle = async () => {
      const { width } = await this.picture(id);
      await this.useTool('Pan');
      // Firefox's driver makes two single clicks of a double click.
      if (this.browser.browserType().name() === 'firefox')
        await this.view(id).dispatchEvent('dblclick', { clientX: 300, clientY: 300 });
      else await this.view(id).dblclick({ position: { x: 30, y: 150 } });
      await this.view(id).evaluate(async (element, old) => {
        while (element.clientWidth === old) await new Promise(requestAnimationFrame);
      }, width);
      return { width: (await this.picture(id)).width, blobs: await this.blobs(id) };
    };
    return { enlarged: await toggle(), restored: await toggle() };
  }

  /** Draws the host's length tool between two points, reads its label, and takes it away. */
  async measureMm(id, from, to) {
    await this.useTool('Length');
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

  /** One stroke through a round blob on screen. */
  async strokeAcross(id, { x, y, diameter }) {
    await this.drag(id, [x - diameter / 2, y], [x + diameter / 2, y]);
    await this.settled();
  }

  /** The panel's three digits would hide small changes. */
  outlines = () =>
    this.state(({ outlines }) =>
      outlines.map(({ name, method, image, metrics }) => ({
        name,
        method,
        image: image === 'ultrasound' ? image : 'fixed',
        ...metrics,
      })),
    );

  usToFixed = () => this.state(({ registrations }) => registrations.at(-1)?.registration.usToFixed);

  /** Waits until the views state this about the alignment, and are drawn. */
  async stands(text) {
    await this.page
      .locator('.fus-badge', { hasText: new RegExp(`^${text}$`) })
      .first()
      .waitFor();
    await this.settled();
  }
}
