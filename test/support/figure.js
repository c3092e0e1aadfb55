/** Set FIGURES to see the measured values. */
export function figure(name, value) {
  if (process.env.FIGURES) process.stderr.write(`${name}: ${value.toFixed(3)}\n`);
  return value;
}
