import { readFileSync } from 'node:fs';

/** Returns a page's code blocks in one language. A picture that is made from them cannot drift away from the text. */
export const examplesOf = (page, language) =>
  [...readFileSync(`docs/${page}.md`, 'utf8').matchAll(/^```(\w*)\n(.*?)^```/gms)]
    .filter(([, own]) => own === language)
    .map(([, , code]) => code);
