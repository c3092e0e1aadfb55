import type { Browser } from 'playwright-core';

/** The benchmark finds its browser as the tests do. */
export function launchChromium(): Promise<Browser>;
