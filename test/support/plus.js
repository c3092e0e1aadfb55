import { deflateSync, gzipSync } from 'node:zlib';

export const shiftRows = (x, y, z) => `1 0 0 ${x} 0 1 0 ${y} 0 0 1 ${z} 0 0 0 1`;

/** A PLUS sequence. `frames` holds each frame's header fields. */
export function sequenceFile({
  size,
  frames,
  pixels,
  orientation = 'MF',
  nrrd,
  compressed,
  header = [],
}) {
  const sizes = [...size, frames.length].join(' ');
  const fields = frames.flatMap((frame, index) =>
    Object.entries(frame).map(
      ([key, value]) =>
        `Seq_Frame${String(index).padStart(4, '0')}_${key}${nrrd ? ':=' : ' = '}${value}`,
    ),
  );
  const lines = nrrd
    ? ['NRRD0004', 'type: uint8', 'kinds: domain domain list', `sizes: ${sizes}`]
        .concat(`encoding: ${compressed ? 'gz' : 'raw'}`)
        .concat(`ultrasound image orientation:=${orientation}`, fields, '')
    : ['ObjectType = Image', 'NDims = 3', `CompressedData = ${compressed ? 'True' : 'False'}`]
        .concat(`UltrasoundImageOrientation = ${orientation}`, fields, `DimSize = ${sizes}`)
        .concat('ElementType = MET_UCHAR', header, 'ElementDataFile = LOCAL');
  const data = compressed ? (nrrd ? gzipSync : deflateSync)(pixels) : pixels;
  const bytes = Buffer.concat([Buffer.from(`${lines.join('\n')}\n`), data]);
  return { name: nrrd ? 'sweep.nrrd' : 'sweep.mha', bytes };
}

export function configFile(transforms, reconstruction = '') {
  const definitions = Object.entries(transforms).map(([name, matrix]) => {
    const [from, to] = name.split(/To(?![a-z])/);
    return `<Transform From="${from}" To="${to}" Matrix="${matrix}"/>`;
  });
  const text = `<PlusConfiguration>
    <CoordinateDefinitions>${definitions.join('\n')}</CoordinateDefinitions>
    <VolumeReconstruction ${reconstruction}/>
  </PlusConfiguration>`;
  return { name: 'config.xml', bytes: Buffer.from(text) };
}

/** 12 frames of 20 x 16 pixels of 0.5 mm, 1 mm apart along z. Grey is 10 + 10 z + column. */
export function rampSequence() {
  const frames = Array.from({ length: 12 }, (_, z) => ({
    ImageToReferenceTransform: `0.5 0 0 -5  0 0.5 0 -4  0 0 1 ${z}  0 0 0 1`,
    ImageToReferenceTransformStatus: z === 11 ? 'INVALID' : 'OK',
    Timestamp: z / 10,
  }));
  const pixels = new Uint8Array(12 * 320).map(
    (_, at) => 10 + 10 * Math.floor(at / 320) + (at % 20),
  );
  return sequenceFile({ size: [20, 16], frames, pixels }).bytes;
}
