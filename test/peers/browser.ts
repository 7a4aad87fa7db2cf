import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type Browser, chromium } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect } from 'vitest';
import { findChromium } from '../support/find-chromium.js';

/** Gives a function that opens a folder's report. An error, a dialog or a request fails the test. */
export function useBrowser() {
  let browser: Browser;
  const troubles = [];
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: findChromium(), args: ['--disable-gpu'] });
  }, 60_000);
  afterEach(async () => {
    for (const context of browser.contexts()) await context.close();
    expect(troubles.splice(0)).toEqual([]);
  });
  afterAll(() => browser?.close());

  return async (folder, options = {}) => {
    const page = await browser.newPage({ viewport: { width: 1220, height: 900 }, ...options });
    page.setDefaultTimeout(15_000);
    page.on('console', (message) => troubles.push(message.text()));
    page.on('pageerror', (error) => troubles.push(error.message));
    page.on('dialog', (dialog) => troubles.push(dialog.message()) && dialog.dismiss());
    page.on('request', (request) => {
      const isPage = request.isNavigationRequest() && request.url().startsWith('file:');
      if (!isPage && !request.url().startsWith('data:')) troubles.push(request.url());
    });
    await page.goto(pathToFileURL(join(folder, 'report.html')).href);
    return page;
  };
}

/** Moves the slider to a share of the run. */
export function slideTo(page, share) {
  return page.getByRole('slider').fill(String(Math.round(share * 1000)));
}

/** The text of the file that a drawing's button saves. */
export async function savedSvg(page, name) {
  const download = page.waitForEvent('download');
  await page.getByLabel(`Save ${name} as SVG`).click();
  return readFileSync(await (await download).path(), 'utf8');
}

/** The nodes' places in the drawing, by name. */
export async function placesOf(page) {
  const places = await page.locator('.node').evaluateAll((nodes) =>
    nodes.map((node) => {
      const { e: x, f: y } = node.transform.baseVal[0].matrix;
      return [node.ariaLabel.replace(/^\S+ /, ''), { x, y }];
    }),
  );
  return Object.fromEntries(places);
}

/** Of some pairs of nodes, such as `a-b`, those between which the selected paths run. */
export async function drawnOn(page, selector, links) {
  const places = await placesOf(page);
  // Several points on each, since one may fall between two dashes.
  const points = links.flatMap((link) => {
    const [from, to] = link.split('-').map((name) => places[name]);
    return [0.39, 0.4, 0.41, 0.42, 0.43].map((share) => {
      return { link, x: from.x + (to.x - from.x) * share, y: from.y + (to.y - from.y) * share };
    });
  });
  const covered = await page
    .locator(`#network ${selector}`)
    .evaluateAll(
      (paths, all) =>
        all.filter(({ x, y }) => paths.some((path) => path.isPointInStroke(new DOMPoint(x, y)))),
      points,
    );
  return [...new Set(covered.map(({ link }) => link))];
}
