import type { ByteParts } from '../common/bytes';
import type { ScalarType } from '../raster/scalars';
import { tagOf, vrOf, type Tag } from './dictionary';

export type Value = string | number | Dataset;

export interface Element {
  readonly vr: string;
  /** Empty for binary VRs. */
  readonly values: readonly Value[];
  /** The content of a binary VR: one piece as read, or the fragments of compressed pixels. */
  readonly parts?: ByteParts;
  /** For compressed pixels only: the basic offset table, which may be empty. */
  readonly frameOffsets?: readonly number[];
}

export type Dataset = { readonly [tag: Tag]: Element | undefined };

/** How the VRs of binary numbers are stored. */
export const NUMBER_VRS: Partial<Record<string, ScalarType>> = {
  US: 'uint16',
  SS: 'int16',
  UL: 'uint32',
  SL: 'int32',
  FL: 'float32',
  FD: 'float64',
};

/** VRs in which a backslash is a letter, and does not separate values. */
export const FREE_TEXT_VRS = ['LT', 'ST', 'UT', 'UR'];

export const element = (dataset: Dataset | undefined, name: string): Element | undefined =>
  dataset?.[tagOf(name)];

export const texts = (dataset: Dataset | undefined, name: string): string[] =>
  (element(dataset, name)?.values ?? []).map(String);

export const text = (dataset: Dataset | undefined, name: string): string | undefined =>
  texts(dataset, name)[0] || undefined;

export const numbers = (dataset: Dataset | undefined, name: string): number[] =>
  (element(dataset, name)?.values ?? []).map((value) => (value === '' ? NaN : Number(value)));

export const number = (dataset: Dataset | undefined, name: string): number | undefined =>
  numbers(dataset, name)[0];

export const items = (dataset: Dataset | undefined, name: string): Dataset[] =>
  (element(dataset, name)?.values ?? []).filter((value) => typeof value === 'object');

/** The item of a functional group that holds for a frame: its own, or else the shared one. */
export function frameGroup(dataset: Dataset, frame: number, name: string): Dataset | undefined {
  const own = element(dataset, 'PerFrameFunctionalGroupsSequence')?.values[frame] as Dataset;
  const [shared] = items(dataset, 'SharedFunctionalGroupsSequence');
  return items(own, name)[0] ?? items(shared, name)[0];
}

/**
 * Builds a dataset from keywords. `undefined` leaves an attribute out, `''` and `[]` write it
 * empty, and a sequence is one dataset or a list of them. Merge datasets by spreading them.
 */
export function attributes(
  byKeyword: Record<string, Value | readonly Value[] | undefined>,
): Dataset {
  const dataset: Record<Tag, Element> = {};
  for (const [keyword, value] of Object.entries(byKeyword)) {
    if (value === undefined) continue;
    const tag = tagOf(keyword);
    dataset[tag] = { vr: vrOf(tag), values: value === '' ? [] : [value].flat() };
  }
  return dataset;
}

/** VRs whose length takes 32 bits in Explicit VR. */
export const LONG_VRS = /^(O[BDFLVW]|S[QV]|U[CNRTV])$/;
