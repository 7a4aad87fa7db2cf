/** One HTML file that holds its script, its style and its data, and may load nothing else. */

import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PACKAGE_ROOT } from '../../package-info.js';
import { writeWhole } from '../../write-whole.js';
import type { PageData } from './page-data.js';

/** `scripts/build.js` makes it from `../browser/`. */
const BUNDLE = join(PACKAGE_ROOT, 'dist/orchestrator/report/bundle');

/** A run's history comes as JSON, which is made only once. */
export function writePage(path: string, data: PageData, history = 'null'): void {
  writeWhole(path, pageHtml(data, history));
}

/** No name enters the markup: the script puts each into the page as text. */
function pageHtml(data: PageData, history: string): string {
  const script = readFileSync(join(BUNDLE, 'main.js'), 'utf8');
  const style = readFileSync(join(BUNDLE, 'style.css'), 'utf8');
  const policy = [
    "default-src 'none'",
    `script-src ${hashSource(script)}`,
    `style-src ${hashSource(style)}`,
    'img-src data:',
    "base-uri 'none'",
    "form-action 'none'",
  ];
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy.join('; ')}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Testbed report</title>
<link rel="icon" href="data:,">
<style>${style}</style>
<body>
<noscript>This report needs JavaScript. The files beside it hold the same results.</noscript>
${dataElement('page', JSON.stringify(data))}
${dataElement('history', history)}
<script>${script}</script>
</body>
</html>
`;
}

/** Only a "<" can end a script element, or start a comment in it. */
function dataElement(id: string, json: string): string {
  return `<script type="application/json" id="${id}-data">${json.replaceAll('<', '\\u003c')}</script>`;
}

function hashSource(text: string): string {
  return `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
}
