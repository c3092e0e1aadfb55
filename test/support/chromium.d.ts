import type { Browser } from 'playwright-core';

/** The benchmark finds its browser as the tests do. */
export function launchChromium(moreFlags?: string[]): Promise<Browser>;
