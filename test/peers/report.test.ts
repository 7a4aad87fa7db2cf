import { readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { DETOUR, MARKUP, MARKUP_LAB, MILLION_LAB } from '../support/report-labs.js';
import { studyFile, sweep } from '../support/studies.js';
import { FIRST_TREE, labFile, ROOT, run, scratch, testbed } from '../support/testbed.js';
import { drawnOn, placesOf, savedSvg, slideTo, useBrowser } from './browser.js';

const open = useBrowser();
const TREE = '.trees .native .flow';
const DETOUR_LINKS = ['src-a', 'a-c', 'a-b', 'b-c', 'c-rx'];

async function simulated(lab, flags = []) {
  const path = typeof lab === 'string' ? join(ROOT, 'topologies', lab) : lab;
  return (await run(path, { engine: 'sim', flags })).folder;
}

const textsOf = (page, selector) => page.locator(selector).allTextContents();
const shows = (page, selector) =>
  expect.poll(async () => (await textsOf(page, selector)).join('|'));

describe('the report of a run', () => {
  it('shows the first tree from the kernel, its messages, plots and tables', async () => {
    const flags = ['--set', 'nodes.r3.isolation=process'];
    const page = await open((await run(FIRST_TREE, { flags })).folder);
    const links = ['src-r1', 'r1-rp', 'rp-r3', 'r1-r3', 'r3-rx'];
    await shows(page, 'h1').toMatch(/PASS first-tree/);
    expect(await drawnOn(page, TREE, links)).toEqual(['src-r1', 'r1-r3', 'r3-rx']);
    await shows(page, '#receivers td').toMatch(/^rx\|400\|0\|0\|/);
    expect(await page.locator('#receivers .curve[d*="H"]').count()).toBe(3);

    await page.getByRole('button', { name: 'router r3' }).press('Enter');
    await shows(page, '#tables tr').toContain('10.0.0.1239.1.1.1joined');
    await slideTo(page, 0.15);
    await shows(page, '#tables tr').not.toContain('10.0.0.1239.1.1.1');
    await shows(page, '#tables tr').toContain('*239.1.1.1joined');
    expect(await drawnOn(page, TREE, links)).toEqual([]);

    const types = async () => new Set(await textsOf(page, '#messages .note'));
    await page.getByLabel('Protocol').selectOption('igmp');
    await expect.poll(types).toEqual(new Set(['igmp.report']));
    await page.getByLabel('Protocol').selectOption('All');
    await page.getByLabel('Node', { exact: true }).selectOption('src');
    await shows(page, '#messages p').toBe('No message matches.');
    await page.getByLabel('Hellos').check();
    await expect.poll(types).toEqual(new Set(['igmp.query', 'pim.hello']));
    await page.getByLabel('Group').selectOption('239.1.1.1');
    await shows(page, '#messages p').toBe('No message matches.');
  });

  it('leads from a failed check to its moment, its links and its packets', async () => {
    const page = await open(await simulated(DETOUR));
    await shows(page, 'h1').toMatch(/FAIL detour/);
    await shows(page, 'output').toBe('4.000 s');
    expect(await drawnOn(page, 'svg > path.suspect', DETOUR_LINKS)).toEqual(['a-c', 'a-b', 'b-c']);
    expect(await drawnOn(page, TREE, DETOUR_LINKS)).toEqual(['src-a', 'a-b', 'b-c', 'c-rx']);
    expect(await page.locator('#network svg > g > .fault').count()).toBe(1);

    // The link fails two seconds into a flow of 100 packets a second.
    await page.getByRole('button', { name: /on src-a at 3.000 s/ }).click();
    await shows(page, 'aside li').toContain('sequence 200');
    await slideTo(page, 0.4);
    await expect.poll(() => drawnOn(page, TREE, DETOUR_LINKS)).toEqual(['src-a', 'a-c', 'c-rx']);
    expect(await page.locator('#network svg > g > .fault').count()).toBe(0);
  });

  it('works from the keyboard, in both themes, and saves drawings in the light one', async () => {
    const page = await open(await simulated('first-tree.yaml'), { colorScheme: 'dark' });
    await page.getByRole('slider').press('Home');
    await shows(page, 'output').toBe('0.000 s');
    await page.keyboard.press('ArrowRight');
    await shows(page, 'output').toBe('0.006 s');
    await page.getByLabel('Message sequence chart').press('PageDown');
    await shows(page, 'aside h3').toBe('pim.join-prune');
    await shows(page, 'aside li').toContain('source 10.0.0.1 (src)');
    await page.keyboard.press('l');
    await shows(page, 'output').toMatch(/^1\.0[4-9]/);
    await page.keyboard.press('k');
    await shows(page, 'output').toMatch(/^1\.[1-9]|^[2-6]/);
    await page.keyboard.press('k');

    const paper = () =>
      page.evaluate(() => getComputedStyle(document.documentElement).backgroundColor);
    for (const name of ['network', 'messages', 'delay']) {
      const svg = await savedSvg(page, name);
      expect(svg).toMatch(
        /^<svg xmlns="http:\/\/www.w3.org\/2000\/svg".*stroke="rgb\(0, 114, 178\)"/,
      );
      expect(svg).not.toMatch(/var\(|currentcolor|screen-only/i);
    }
    expect(await paper()).toBe('rgb(20, 23, 28)');
    await page.getByRole('button', { name: 'Light or dark' }).press('Enter');
    expect(await paper()).toBe('rgb(255, 255, 255)');
  });

  it("draws the reservations and the circuit that the lab's own checks find", async () => {
    const page = await open(await simulated('atm/root-shortcut.yaml'));
    const links = ['src-A', 'A-s1', 'E-s1', 's1-s2', 'F-s2', 'B-s2', 'C-s2', 'B-rb', 'C-rc'];
    const bands = (kind) => drawnOn(page, `svg > g > .${kind}`, links);
    await slideTo(page, 2 / 2.8);
    await expect.poll(() => bands('circuit')).toEqual(['A-s1', 's1-s2', 'B-s2', 'C-s2']);
    expect(await bands('reserved')).toEqual(['src-A', 'B-rb', 'C-rc']);
    await shows(page, '#network .note').toContain('400 kbit/s');
    for (const beforeAndAfter of [0.1, 1]) {
      await slideTo(page, beforeAndAfter);
      await expect.poll(() => bands('band')).toEqual([]);
    }
  });

  it('draws marks', async () => {
    const page = await open(await simulated('multigrip/joins.yaml'));
    await shows(page, '#network .note').toContain('DSCP 34');
  });

  it('keeps to given positions, with y upward, and places the other nodes', async () => {
    const positions = { a: '[-10, 40]', b: '[0, 50]', c: '[10, 40]' };
    const flags = Object.entries(positions).flatMap(([name, at]) => [
      '--set',
      `nodes.${name}.position=${at}`,
    ]);
    const { a, b, c, src } = await placesOf(await open(await simulated(DETOUR, flags)));
    expect(c.y).toBe(a.y);
    expect((b.x - a.x) / (c.x - a.x)).toBeCloseTo(0.5, 1);
    expect((a.y - b.y) / (c.x - a.x)).toBeCloseTo(0.5, 1);
    expect(Math.hypot(src.x - a.x, src.y - a.y)).toBeLessThan((c.x - a.x) / 2);
  });

  it('keeps 200 nodes apart', async () => {
    const shape = 'generate waxman --nodes 45 --clusters 4 --degree 3 --senders 2 --receivers 18';
    const lab = studyFile((await testbed(shape.split(' '))).stdout);
    const page = await open((await run(lab, { engine: 'sim' })).folder);
    const places = Object.values(await placesOf(page));
    const gaps = places.flatMap((a, index) =>
      places.slice(0, index).map((b) => Math.hypot(a.x - b.x, a.y - b.y)),
    );
    expect(places).toHaveLength(200);
    expect(gaps.filter((gap) => gap < 9)).toEqual([]);
  });

  it('is under 10 MB for a million packets', async () => {
    const { folder, result } = await run(MILLION_LAB, { engine: 'sim' });
    rmSync(join(folder, 'trace.pcapng'));
    expect(result.flows.video.sent).toBe(1_000_000);
    expect(statSync(join(folder, 'report.html')).size).toBeLessThan(10_000_000);
    const page = await open(folder);
    await slideTo(page, 0.9);
    await shows(page, 'output').toMatch(/^901\.8/);
    expect(await drawnOn(page, TREE, ['src-r', 'r-rx'])).toEqual(['src-r', 'r-rx']);
  });
});

describe('markup in a name stays text', () => {
  const parsed = (page, text) =>
    page.evaluate((xml) => {
      const { documentElement: root } = new DOMParser().parseFromString(xml, 'application/xml');
      const names = [...root.querySelectorAll('testcase')].map((each) => each.getAttribute('name'));
      return {
        strays: root.querySelectorAll('parsererror, img, script').length,
        text: root.textContent,
        names,
      };
    }, text);

  it('in a report that is made again from the trace, its drawings, and JUnit', async () => {
    const folder = await simulated(MARKUP_LAB);
    rmSync(join(folder, 'history.json'));
    expect((await testbed(['report', folder])).stdout).toContain('report.html');
    const page = await open(folder);
    for (const place of ['h1', 'header p', '.card h2', '.node title', 'option', 'aside p']) {
      await shows(page, place).toContain(MARKUP);
    }
    await shows(page, '#receivers td').toMatch(/^__proto__\|10\|/);
    expect(await page.title()).toContain(MARKUP);
    expect(await page.locator('img').count()).toBe(0);
    const drawing = await parsed(page, await savedSvg(page, 'network'));
    expect(drawing).toMatchObject({ strays: 0, text: expect.stringContaining(MARKUP) });
    const junit = await parsed(page, readFileSync(join(folder, 'junit.xml'), 'utf8'));
    expect(junit).toMatchObject({ strays: 0, names: expect.arrayContaining([MARKUP]) });
  });

  it("in a comparison, which leads to each run's report", async () => {
    const folder = scratch();
    const flags = ['--protocols', 'pim,dvmrp', '--engine', 'sim', '--out', folder];
    await testbed(['compare', labFile(MARKUP_LAB), ...flags]);
    const written = readFileSync(join(folder, 'report.html'), 'utf8');
    rmSync(join(folder, 'report.html'));
    await testbed(['report', folder]);
    expect(readFileSync(join(folder, 'report.html'), 'utf8') === written).toBe(true);
    const page = await open(folder);
    await shows(page, 'h1').toContain(`FAIL ${MARKUP}`);
    expect((await parsed(page, await savedSvg(page, 'delivery'))).text).toContain('dvmrp100%');
    await page.getByRole('link', { name: 'dvmrp' }).click();
    await shows(page, '#messages option').toContain('dvmrp');
  });

  it('in a study, with its plots', async () => {
    const folder = scratch();
    const plots = [{ x: 'links.0.loss', y: 'deliveryRatio', title: MARKUP }];
    const study = {
      name: MARKUP,
      lab: labFile(MARKUP_LAB),
      grid: { 'links.0.loss': ['0%', '20%'] },
    };
    await sweep(studyFile(JSON.stringify({ ...study, seeds: 2, keep: 'failed', plots })), folder);
    rmSync(join(folder, 'report.html'));
    await testbed(['report', folder]);
    const page = await open(folder);
    await shows(page, 'h1').toContain(MARKUP);
    await expect
      .poll(() => page.locator('img').evaluate((image) => image.naturalWidth))
      .toBeGreaterThan(400);
    const plot = await parsed(page, await savedSvg(page, 'deliveryRatio'));
    expect(plot).toMatchObject({ strays: 0, text: expect.stringContaining(MARKUP) });
    await page.getByRole('link', { name: 'links.0.loss=0%, seed 1' }).click();
    await shows(page, '.card h2').toContain(MARKUP);
  });
});
