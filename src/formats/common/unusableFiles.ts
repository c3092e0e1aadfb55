// Formats that we recognise and cannot read, each with a remedy.
/* eslint-disable no-control-regex -- the signatures of binary formats */
import { asciiAt } from './bytes';
import type { InputFile } from './inputFile';

const EXPORT = 'Export the frames and poses as a PLUS sequence (.mha), or as images and a table.';
const AS_PNG = 'Save the frames as PNG, JPEG or BMP.';
const AS_VOLUME = 'Save it as NIfTI, NRRD or MetaImage, in 3D Slicer for example.';

/** What the file's start or its name must match, and what to say. */
const KNOWN: readonly (readonly ['start' | 'name', RegExp, string])[] = [
  ['start', /^$/, 'It is empty. Copy or export it again.'],
  [
    'start',
    /^version https:\/\/git-lfs/,
    'It is a Git LFS pointer, not the data. Run git lfs pull.',
  ],
  [
    'start',
    /^\s*<(!doctype html|html)/i,
    'It is a web page, not the data. Download the file itself.',
  ],
  ['name', /\.(xlsx?|ods|numbers)$/i, 'It is a spreadsheet. Save it as CSV.'],
  [
    'start',
    /scaling_from_pixel/i,
    'It is a TUS-REC calibration, but lacks its two titled matrices of 16 plain numbers. Use the file as published.',
  ],
  ['name', /\.npz$/i, 'It is a NumPy archive. Save each array as .npy, or unzip it.'],
  [
    'name',
    /\.(mrb|mrml)$/i,
    'It is a 3D Slicer scene. Save its images as .seq.nrrd and its transforms as .seq.mha.',
  ],
  ['start', /^ImFusion/, `It is an ImFusion file. ${EXPORT}`],
  [
    'start',
    /^(PK\x03\x04|7z\xbc\xaf|Rar!|BZh|\xfd7zXZ)|^[^]{257}ustar/,
    'It is an archive. Unpack it first.',
  ],
  ['start', /^(II[*+]\0|MM\0[*+])/, `It is a TIFF image. ${AS_PNG}`],
  [
    'start',
    /^(GIF8|RIFF[^]{4}WEBP|P[1-6]\s|[^]{4}ftyp(hei|mif1|avif))/,
    `It is a GIF, WebP, HEIF or Netpbm image. ${AS_PNG}`,
  ],
  ['start', /^%PDF/, 'It is a PDF document. Give the recording itself.'],
  [
    'start',
    /^MATLAB \d/,
    'It is a MATLAB file. Write its poses as CSV with writematrix, and its frames with imwrite.',
  ],
  [
    'start',
    /^(#ROSBAG|\x89MCAP|SQLite format)/,
    'It is a ROS bag or a database. Export the poses as CSV (rostopic echo -p), and the images as PNG.',
  ],
  ['start', /^KRETZFILE/, `It is a GE Kretz volume. ${AS_VOLUME} SlicerHeart reads it.`],
  [
    'start',
    /^(# vtk DataFile|CDF[\x01\x02]|\s*(<\?xml[^>]*>\s*)?<VTKFile)/,
    `It is a VTK or MINC file. ${AS_VOLUME}`,
  ],
  [
    'start',
    /^(\x5c\x01\0\0|\0\0\x01\x5c)/,
    `It is an Analyze header, which states no orientation. ${AS_VOLUME}`,
  ],
  ['name', /\.(sxi|sxc|sw)$/i, `It is a Stradx or Stradwin recording. ${EXPORT}`],
  ['name', /\.(rf|b8|b32|bpr|uff|tvd)$/i, `It is a scanner's own raw format. ${EXPORT}`],
  [
    'name',
    /\.(stl|obj|ply)$/i,
    'It is a surface, not an image. Give the images that it was made from.',
  ],
  [
    'name',
    /\.(z?raw|img)$/i,
    'It holds bare pixels. Give its header (.mhd, .nhdr or .hdr) with it.',
  ],
  ['name', /\.(fcsv|mrk\.json)$/i, 'It is a list of landmarks. Give it when aligning.'],
  [
    'name',
    /\.rom$/i,
    "It is an NDI tool's definition, with no poses. Give the tracker's CSV export.",
  ],
  [
    'start',
    /^[\x02\x08]\0[\0-\x18]\0/,
    'It looks like DICOM without its file header. Add one, with dcmconv for example.',
  ],
  ['start', /^\x1f\x8b/, 'It is packed with gzip. Unpack it first.'],
];

/** What the file is and what to do with it, if it is of a kind that we know and cannot use. */
export function describeUnusable({ name, bytes }: InputFile): string | undefined {
  const fields = { name, start: asciiAt(bytes, 0, 300) };
  return KNOWN.find(([field, pattern]) => pattern.test(fields[field]))?.[2];
}
