import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { amendmentBetween } from '../../../orchestrator/lab/amendment.js';
import { parseLab } from '../../../orchestrator/lab/load.js';
import { readAction } from '../../../orchestrator/live/action-words.js';
import {
  closeJournal,
  entryLines,
  openJournal,
  planJournal,
  withEntry,
} from '../../../orchestrator/live/journal.js';
import { chainLab, GROUP } from '../../support/labs.js';

const planOf = (lab) => parseLab(JSON.stringify(lab), 'lab.yaml', { isLive: true });
const opened = (lab, plays = false) => openJournal(planOf(lab), plays).resolvedYaml;

function planWith(journal, words, command = []) {
  const action = { words: Array.isArray(words) ? words : words.split(' '), command };
  return planJournal(journal, '/', (lab, problems) =>
    withEntry(lab, 5000, readAction(action, problems)),
  );
}

describe('the words of "do"', () => {
  const journal = opened(chainLab());
  const join = { join: { host: 'rx', group: GROUP } };

  it.each([
    [`join host=rx group=${GROUP}`, join],
    [`join rx group=${GROUP}`, join],
    [`join { host: rx, group: ${GROUP} }`, join],
    [[`join: { host: rx, group: ${GROUP} }`], join],
    [[JSON.stringify(join)], join],
    [`join rx group=${GROUP} source=[src]`, { join: { ...join.join, source: ['src'] } }],
    ['link-down r1-r2', { 'link-down': 'r1-r2' }],
    ['crash: r1', { crash: 'r1' }],
    [
      'set-link r1-r2 reverse.loss=1% reverse.delay=2ms',
      { 'set-link': { link: 'r1-r2', reverse: { loss: '1%', delay: '2ms' } } },
    ],
  ])('reads %s', (words, entry) => {
    expect(parse(entryLines(planWith(journal, words)).join(''))).toEqual([{ at: '5s', ...entry }]);
  });

  it('takes what follows -- as a command, word for word', () => {
    const command = ['echo', 'a=b', '[x', 'null', ''];
    expect(planWith(journal, 'exec rx', command).execs).toMatchObject([{ command }]);
  });

  it.each([
    [`join rz group=${GROUP}`, { join: { host: 'rz', group: GROUP } }],
    [`jion rx group=${GROUP}`, { jion: { host: 'rx', group: GROUP } }],
    ['join rx', { join: { host: 'rx' } }],
    ['restart r1', { restart: 'r1' }],
    ['set-link r1-r2 delay=soon', { 'set-link': { link: 'r1-r2', delay: 'soon' } }],
  ])('refuses %s in the words that a lab gets', (words, entry) => {
    const messages = (attempt) => {
      try {
        return attempt() && [];
      } catch (error) {
        return error.problems.map(({ message }) => message);
      }
    };
    const inLab = messages(() => planOf(chainLab({ timeline: [{ at: '5s', ...entry }] })));
    expect(inLab).toHaveLength(1);
    expect(messages(() => planWith(journal, words))).toEqual(inLab);
  });

  it.each([
    ['join rx 239.1.1.1', [], 'expected key=value, found "239.1.1.1"'],
    ['join rx host=src', [], 'the key "host" is repeated'],
    ['{ at: 1s, crash: r1 }', [], 'takes no "at"'],
    ['crash r1', ['now'], 'only "exec" takes a command'],
  ])('refuses %s', (words, command, message) => {
    expect(() => planWith(journal, words, command)).toThrow(message);
  });
});

describe('the journal', () => {
  const checked = chainLab({
    duration: '9s',
    expect: [{ delivery: { flow: 'video', host: 'rx' } }],
  });

  it("starts without the lab's checks, and without its timeline unless that is played", () => {
    expect(openJournal(planOf(checked), false)).toMatchObject({ timeline: [], checks: [] });
    expect(openJournal(planOf(checked), true)).toMatchObject({
      timeline: planOf(checked).timeline,
      checks: [],
    });
  });

  it('keeps names that look like numbers, and their order', () => {
    const text = 'nodes: { 2: host, 007: router, no: host }\nlinks: [[2, 007], [007, no]]';
    const { nodes } = openJournal(parseLab(text, 'lab.yaml'), false);
    expect(nodes.map(({ name }) => name)).toEqual(['2', '007', 'no']);
  });

  it.each([
    [800, 30],
    [5000, 100],
  ])('cuts at %ims a flow of 100pps that runs from 500ms to 1500ms', (flowsEndMs, packetCount) => {
    const closed = closeJournal(opened(checked, true), { flowsEndMs, durationMs: 6000 });
    expect(planJournal(closed, '/')).toMatchObject({ durationMs: 6000, flows: [{ packetCount }] });
  });

  it('does not close before its timeline has been played', () => {
    expect(
      closeJournal(opened(checked, true), { flowsEndMs: 400, durationMs: 450 }),
    ).toBeUndefined();
  });
});

describe('an amendment', () => {
  const amendmentFor = (journal, words) =>
    amendmentBetween(planJournal(journal, '/'), planWith(journal, words), 5000);
  const timesOf = (entries) =>
    entries.map(({ atMs, action }) => [atMs, action.logged?.type ?? action.type]);

  it('holds the new flow and all that follows from it, and nothing of the old', () => {
    const journal = opened(chainLab({ protocols: { pim: { rp: 'r1' }, rsvp: {} } }), true);
    const words = `send audio host=src to=${GROUP} rate=1pps for=2s rsvp={}`;
    const { flows, added, dropped } = amendmentFor(journal, words);
    expect(flows).toMatchObject([{ index: 1, name: 'audio', startMs: 5000 }]);
    expect(timesOf(added)).toEqual([
      [5000, 'advertise'],
      [5000, 'send'],
      [7100, 'withdraw'],
    ]);
    expect(dropped).toEqual([]);
  });

  it('registers late for a centre tree, and calls off the end of the earlier registration', () => {
    const lab = chainLab({ protocols: { 'centre-tree': {} }, send: { for: '10s' } });
    const words = 'send audio host=src to=239.2.2.2 rate=1pps for=20s';
    const { added, dropped } = amendmentFor(opened(lab, true), words);
    expect(added).toContainEqual({
      atMs: 5000,
      action: expect.objectContaining({
        logged: { type: 'register', groups: [GROUP, '239.2.2.2'] },
      }),
    });
    expect(dropped).toMatchObject([{ atMs: 11_000, action: { logged: { groups: [] } } }]);
  });
});
