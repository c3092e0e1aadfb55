import { InvalidArgumentError } from 'commander';

const toNumber = (text: string): number => (text.trim() === '' ? NaN : Number(text));

export function decimal(text: string): number {
  if (Number.isFinite(toNumber(text))) return Number(text);
  throw new InvalidArgumentError('Give a number, with a point for decimals.');
}

export const wholeNumber =
  (lowest: number, highest: number) =>
  (text: string): number => {
    const value = toNumber(text);
    if (Number.isInteger(value) && value >= lowest && value <= highest) return value;
    throw new InvalidArgumentError(`Give a whole number from ${lowest} to ${highest}.`);
  };

export const listOf =
  (count: number, parse: (text: string) => number = decimal) =>
  (text: string): number[] => {
    const parts = text.split(',');
    if (parts.length === count) return parts.map((part) => parse(part));
    throw new InvalidArgumentError(`Give ${count} numbers separated by commas.`);
  };
