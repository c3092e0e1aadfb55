import { invert, transformPoint } from '../../src/geometry/affine';
import { ViewerPage } from './viewerPage';

/** The viewer, with what a planner does in the section Align to CT. */
export class AlignPage extends ViewerPage {
  alignment = () => this.withSession(({ state }) => state.get().alignment);

  /** Waits until the panel and the views state this, and the views are drawn. */
  async stands(text) {
    const exact = { hasText: new RegExp(`^${text}$`) };
    await this.panel.getByRole('status', { name: 'Alignment' }).filter(exact).waitFor();
    await this.view('ct-axial').locator('.fus-badge', exact).waitFor();
    await this.volumeShown();
  }

  async showLayout(name) {
    await this.choose('Views', name);
    await this.volumeShown();
  }

  /** Where the host draws a point of its world. */
  onScreen(id, pointMm) {
    return this.view(id).evaluate(
      (element, point) =>
        window.cornerstone.getEnabledElement(element).viewport.worldToCanvas(point),
      pointMm,
    );
  }

  /** The point under a pixel of the ultrasound's own views, in the tracker's reference. */
  async underPixel(id, pixel) {
    const inWorld = await this.view(id).evaluate(
      (element, at) => [
        ...window.cornerstone.getEnabledElement(element).viewport.canvasToWorld(at),
      ],
      pixel,
    );
    const toWorld = await this.withSession(({ state }) => state.get().referenceToWorld);
    return transformPoint(invert(toWorld), inWorld);
  }

  async click(id, pixel) {
    await this.moveTo(id, pixel);
    await this.page.mouse.down();
    await this.page.mouse.up();
  }

  clickCt = async (id, pointMm) => this.click(id, await this.onScreen(id, pointMm));

  /** One channel of our picture over a view: 0 is red and 3 is alpha. */
  async fusion(id, channel = 0) {
    await this.picture(id);
    const canvas = this.view(id).locator('.fus-fusion:not([data-stale])');
    const { grey, ...size } = await canvas.evaluate((element, offset) => {
      const { width, height } = element;
      const { data } = element.getContext('2d').getImageData(0, 0, width, height);
      const letters = Array.from({ length: width * height }, (_, n) =>
        String.fromCharCode(data[4 * n + offset]),
      );
      return { width, height, grey: btoa(letters.join('')) };
    }, channel);
    return { ...size, grey: Buffer.from(grey, 'base64') };
  }

  async chooseFile(button, file) {
    const choosing = this.page.waitForEvent('filechooser');
    await this.button(button).click();
    await (await choosing).setFiles(file);
  }
}
