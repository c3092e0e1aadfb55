import { readFileSync } from 'node:fs';
import { transformPoint } from '../../src/geometry/affine';
import { AlignPage } from './alignPage';

/** The viewer, with what a reader does in the sections Measure and Save. */
export class MeasurePage extends AlignPage {
  /** The panel's three digits would hide small changes. */
  structures = () =>
    this.withSession(({ state }) =>
      state.get().structures.map(({ name, method, figures }) => ({ name, method, ...figures })),
    );

  /** Does something that changes the structures, and gives them once they are measured. */
  async changed(act) {
    await this.withSession(({ state }) => void (window.before = state.get().structures));
    await act();
    await this.withSession(async ({ state }) => {
      while (state.get().structures === window.before || state.get().isMeasuring) {
        await new Promise((resolve) => setTimeout(resolve, 50));
      }
    });
    return this.structures();
  }

  /** Waits until the host's own segmentation holds this volume. */
  async hostHolds(volumeMl) {
    const spacingMm = await this.withSession(({ state }) => state.get().shown.spacingMm);
    await this.page.waitForFunction(
      (wanted) => {
        const [segmentation] = window.services.segmentationService.getSegmentations();
        const slices = segmentation?.representationData.Labelmap.imageIds.map((id) =>
          window.cornerstone.cache.getImage(id).voxelManager.getScalarData(),
        );
        return (
          slices?.reduce(
            (count, slice) => (slice.includes(1) ? slice.reduce((a, b) => a + b, count) : count),
            0,
          ) === wanted
        );
      },
      Math.round((1000 * volumeMl) / spacingMm ** 3),
      { polling: 100 },
    );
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

  /** Where one of the ultrasound's own views draws a point of the tracker's reference. */
  async pixelOf(id, pointMm) {
    const toWorld = await this.withSession(({ state }) => state.get().referenceToWorld);
    return this.onScreen(id, transformPoint(toWorld, pointMm));
  }

  /** The middle and width of our outline over a view, in CSS pixels. */
  async outlineIn(id) {
    await this.picture(id);
    return this.view(id)
      .locator('.fus-outlines:not([data-stale])')
      .evaluate((canvas) => {
        const { width, height } = canvas;
        const { data } = canvas.getContext('2d').getImageData(0, 0, width, height);
        const drawn = Array.from({ length: width * height }, (_, at) => at).filter(
          (at) => data[4 * at + 3] > 127,
        );
        const [xs, ys] = [drawn.map((at) => at % width), drawn.map((at) => Math.floor(at / width))];
        const middleOf = (all) => (Math.min(...all) + Math.max(...all) + 1) / 2;
        return { middle: [middleOf(xs), middleOf(ys)], width: Math.max(...xs) - Math.min(...xs) };
      });
  }

  async downloaded(button) {
    const starting = this.page.waitForEvent('download');
    await this.button(button).click();
    const file = await starting;
    return { name: file.suggestedFilename(), bytes: readFileSync(await file.path()) };
  }
}
