// The wire phantom of a PLUS config.
import { InputError } from '../../common/errors';
import { fromRows, type Affine } from '../../geometry/affine';
import {
  cross,
  distance,
  dot,
  length,
  normalize,
  subtract,
  type Vec3,
} from '../../geometry/vector';
import { decodeText, parseNumbers } from '../common/bytes';
import { descendants, parseXml, type XmlNode } from './config';

export interface Wire {
  readonly name: string;
  readonly frontMm: Vec3;
  readonly backMm: Vec3;
}

/** Two parallel wires with a diagonal between them, in one plane. */
export type NWire = readonly [side: Wire, diagonal: Wire, side: Wire];

interface WirePhantom {
  readonly nWires: readonly NWire[];
  /** From the Registration element of older configs. Newer ones give a Transform. */
  readonly phantomToReference?: Affine;
}

export const directionOf = ({ frontMm, backMm }: Wire): Vec3 =>
  normalize(subtract(backMm, frontMm));

const badPhantom = (message: string): InputError =>
  new InputError(message, { code: 'BAD_PHANTOM' });

function readWire({ $: given = {} }: XmlNode, index: number): Wire {
  const name = given.Name ?? `${index + 1}`;
  const [frontMm, backMm] = (['EndPointFront', 'EndPointBack'] as const).map((key): Vec3 => {
    const [x, y, z] = parseNumbers(given[key], 3, `${key} of wire ${name}`);
    return [x, y, z];
  });
  if (distance(frontMm, backMm) < 1)
    throw badPhantom(`Wire ${name} has no length. Correct its end points.`);
  return { name, frontMm, backMm };
}

const areParallel = (a: Wire, b: Wire): boolean =>
  length(cross(directionOf(a), directionOf(b))) < 0.01;
const FLATNESS_MM = 0.3;

/** The wires may be listed in any order. */
function readNWire(node: XmlNode, index: number): NWire {
  const wires = descendants(node, 'Wire').map(readWire);
  const orders =
    wires.length === 3
      ? [
          [0, 1, 2],
          [1, 0, 2],
          [0, 2, 1],
        ]
      : [];
  for (const [first, diagonal, last] of orders.map((order) => order.map((n) => wires[n]))) {
    if (!areParallel(first, last) || areParallel(first, diagonal)) continue;
    const normal = normalize(cross(directionOf(first), subtract(last.frontMm, first.frontMm)));
    const isInPlane = (point: Vec3): boolean =>
      Math.abs(dot(normal, subtract(point, first.frontMm))) < FLATNESS_MM;
    if (isInPlane(diagonal.frontMm) && isInPlane(diagonal.backMm)) return [first, diagonal, last];
  }
  throw badPhantom(
    `Pattern ${index + 1} is not an N: it needs two parallel wires and a diagonal in their plane. Correct its end points.`,
  );
}

export function readWirePhantom(bytes: Uint8Array): WirePhantom {
  const [definition] = descendants(parseXml(decodeText(bytes).trim()), 'PhantomDefinition');
  const patterns = definition
    ? [
        ...descendants(definition, 'Pattern').filter(({ $ }) => /^NWire$/i.test($?.Type ?? '')),
        ...descendants(definition, 'NWire'),
      ]
    : [];
  if (patterns.length === 0) {
    throw badPhantom(
      'The config describes no N-wire phantom. Give one with a PhantomDefinition, as fCal uses.',
    );
  }
  const registered = descendants(definition, 'Registration')[0]?.$?.MatrixValue;
  return {
    nWires: patterns.map(readNWire),
    phantomToReference:
      registered === undefined
        ? undefined
        : fromRows(parseNumbers(registered, 16, "The phantom's Registration")),
  };
}
