import { notify, type Host } from './host';
import { findI18n, type I18n } from './patches';

const NAMESPACE = 'FreehandUs';
/** Our keys are the English texts, so i18next must not split them at full stops or colons. */
const OPTIONS = { ns: NAMESPACE, keySeparator: false, nsSeparator: false, skipInterpolation: true };

let i18n: I18n | undefined;

/** Joins the host's translation service, through an element that it has rendered. */
export function connectTranslation(host: Host, element: HTMLElement): void {
  if (i18n) return;
  i18n = findI18n(element);
  const bundles = Object.entries(host.site.translations ?? {});
  for (const [language, texts] of bundles) i18n?.addResourceBundle(language, NAMESPACE, texts);
  if (!i18n && bundles.length > 0)
    notify(host, 'warning', 'Not translated', 'This OHIF version hides its translation service.');
}

/** In the language chosen in OHIF's preferences, if the site has given this text in it. */
export const t = (text: string): string =>
  (text && i18n?.t(text, { ...OPTIONS, defaultValue: text })) || text;
