import { readFileSync } from 'node:fs';
import { median } from '../../src/common/statistics';
import { readVolume } from '../../src/formats/volume/readVolume';
import { fromRows, transformPoint } from '../../src/geometry/affine';
import { add, cross, distance, length, scale, subtract } from '../../src/geometry/vector';
import { describeIf, hasProgram, hasSharedData, sharedPath } from '../support/available';
import { cliJson, runCli } from '../support/cli';
import { figure } from '../support/figure';
import { inputFiles, useScratch, validatorErrors } from '../support/files';

const scratch = useScratch();
const plus = (name) => sharedPath('data/pluslibdata', name);
const SPINE = ['SpinePhantomFreehand', 'PlusDeviceSet_SpinePhantomFreehandReconstructionOnly.xml'];
const N_WIRE_CONFIG = 'PlusDeviceSet_NwirePhantomFreehand_vtkVolumeReconstructorTest2.xml';
const NINE_WIRE_CONFIG = 'PlusDeviceSet_fCal_Sim_VolumeReconstruction.xml';

const sequence = (name, config) => [plus(`${name}.igs.mha`), '--config', plus(config)];

function toDicom(name, config) {
  cliJson('convert', ...sequence(name, config), '-o', scratch('sweep.dcm'));
  return scratch('sweep.dcm');
}

function volumeOf(...args) {
  cliJson('reconstruct', ...args, '-o', scratch('volume.mha'));
  return readVolume(inputFiles(scratch('volume.mha')));
}

function pointsAbove({ grid, voxels }, threshold) {
  const [width, height] = grid.size;
  const points = [];
  for (let at = 0; at < voxels.length; at++) {
    if (voxels[at] < threshold) continue;
    const index = [at % width, Math.floor(at / width) % height, Math.floor(at / width / height)];
    points.push(transformPoint(grid.indexToWorld, index));
  }
  return points;
}

/** Over the voxels that both volumes fill, and the share of the reference's that those are. */
function correlation(ours, reference) {
  let [n, filled, x, y, xx, yy, xy] = [0, 0, 0, 0, 0, 0, 0];
  reference.forEach((b, at) => {
    const a = ours[at];
    if (b) filled++;
    if (a && b) [n, x, y, xx, yy, xy] = [n + 1, x + a, y + b, xx + a * a, yy + b * b, xy + a * b];
  });
  const r = (n * xy - x * y) / Math.sqrt((n * xx - x * x) * (n * yy - y * y));
  return { r, share: n / filled };
}

function wiresOf(config) {
  const xml = readFileSync(plus(config), 'utf8');
  const numbers = (text) => text.trim().split(/\s+/).map(Number);
  const [, matrix] =
    /MatrixValue="([^"]+)"/.exec(xml) ?? /"Phantom" To="Reference"\s+Matrix="([^"]+)"/.exec(xml);
  return [...xml.matchAll(/EndPointFront="([^"]+)" EndPointBack="([^"]+)"/g)].map(([, ...ends]) =>
    ends.map((end) => transformPoint(fromRows(numbers(matrix)), numbers(end))),
  );
}

const distanceToLine = (point, [a, b]) =>
  length(cross(subtract(point, a), subtract(b, a))) / distance(a, b);

function distancesToWires(volume, wires) {
  const peak = volume.voxels.reduce((a, b) => Math.max(a, b));
  return pointsAbove(volume, peak / 2).map((point) =>
    Math.min(...wires.map((wire) => distanceToLine(point, wire))),
  );
}

describeIf(hasSharedData)('real recordings, through DICOM', () => {
  test("the spine phantom agrees with PLUS's own volume", async () => {
    const like = plus('SpinePhantomFreehandReconstructed.mha');
    const ours = await volumeOf(toDicom(...SPINE), '--like', like);
    const { r, share } = correlation(ours.voxels, (await readVolume(inputFiles(like))).voxels);
    expect(figure('spine correlation', r)).toBeGreaterThanOrEqual(0.95);
    expect(figure('share of voxels compared', share)).toBeGreaterThan(0.9);
  });

  test.each([
    ['NwirePhantomFreehand', N_WIRE_CONFIG, 6],
    ['NwirePhantomFreehandCropped', N_WIRE_CONFIG, 6],
    ['fCal_Test_Calibration_3NWires_fCal2.0', NINE_WIRE_CONFIG, 9],
    ['fCal_Test_Validation_3NWires_fCal2.0', NINE_WIRE_CONFIG, 9],
  ])('the brightest voxels of %s lie on its wires', async (name, config, wireCount) => {
    const volume = await volumeOf(toDicom(name, config));
    const wires = wiresOf(config);
    const distancesMm = distancesToWires(volume, wires);
    expect(wires).toHaveLength(wireCount);
    expect(figure(`${name} voxels`, distancesMm.length)).toBeGreaterThan(20);
    expect(figure(`${name} median mm`, median(distancesMm))).toBeLessThanOrEqual(0.6);
  });

  test('the two nine-wire recordings compound onto their wires, and a stretch that can slide is not moved', async () => {
    const files = ['Calibration', 'Validation'].map((name) =>
      plus(`fCal_Test_${name}_3NWires_fCal2.0.igs.mha`),
    );
    const output = scratch('wires.mha');
    const { status, stdout } = runCli(
      'reconstruct',
      ...files,
      '--config',
      plus(NINE_WIRE_CONFIG),
      '--align=gradient',
      '-o',
      output,
      '--json',
    );
    const { sweeps } = JSON.parse(stdout);
    expect([status, sweeps.map(({ trusted }) => trusted)]).toEqual([3, [true, true, false, true]]);
    expect(sweeps[2].correction).toEqual(sweeps[0].correction);
    const distancesMm = distancesToWires(
      await readVolume(inputFiles(output)),
      wiresOf(NINE_WIRE_CONFIG),
    );
    expect(figure('compounded wires median mm', median(distancesMm))).toBeLessThanOrEqual(0.6);
  });

  test('the DICOM file alone gives the volume of the sequence with its config', async () => {
    const recording = ['NwirePhantomFreehand', N_WIRE_CONFIG];
    const direct = await volumeOf(...sequence(...recording));
    const converted = await volumeOf(toDicom(...recording));
    expect(converted.grid).toEqual(direct.grid);
    expect(Buffer.compare(converted.voxels, direct.voxels)).toBe(0);
  });

  test.each(['usmf.dcm', 'usmf_shear_dropout.dcm', 'us_single', 'enhanced_volume.dcm'])(
    'the sphere in %s has its true place and size',
    async (name) => {
      const samples = sharedPath('data/dicom-samples');
      const { background, spheres } = JSON.parse(readFileSync(`${samples}/truth.json`));
      const [{ centreUs, radius, value, volumeMm3 }] = spheres;
      const volume = await volumeOf(`${samples}/in/${name}`, '--spacing', 0.5);
      const inside = pointsAbove(volume, (background + value) / 2).filter(
        (point) => distance(point, centreUs) < radius + 2,
      );
      const centre = scale(inside.reduce(add), 1 / inside.length);
      expect(figure(`${name} centre mm`, distance(centre, centreUs))).toBeLessThan(0.1);
      const share = (inside.length * 0.5 ** 3) / volumeMm3;
      expect(Math.abs(figure(`${name} volume share`, share) - 1)).toBeLessThan(0.02);
    },
  );
});

describeIf(hasSharedData, hasProgram('dciodvfy'))('dciodvfy', () => {
  test('finds no error in the converted spine and liver', () => {
    expect(validatorErrors(toDicom(...SPINE))).toEqual([]);
    const liver = sharedPath('data/imfusion/liver_sweep.igs.mha');
    const ct = sharedPath('data/dicom-samples/ct');
    cliJson('convert', liver, '--patient-from', ct, '-o', scratch('liver.dcm'));
    expect(validatorErrors(scratch('liver.dcm'))).toEqual([]);
  });
});
