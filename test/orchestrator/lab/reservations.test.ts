import { describe, expect, it } from 'vitest';
import { parseSettings } from '../../../orchestrator/agent/settings.js';
import { itReports, JOIN, LAB, NETWORK, plan } from './labs.js';

const send = (flow, rest) =>
  `{ at: 1s, send: { flow: ${flow}, host: src, to: 239.1.1.1, rate: 100pps, for: 4s${rest} } }`;
const RESERVE = '{ at: 0s, reserve: { host: rx, flows: [video], style: FF, rate: 160kbit } }';
const labWith = (...entries) =>
  `${NETWORK}protocols: { pim: { rp: rp }, rsvp: {} }\ntimeline:\n${[JOIN, ...entries]
    .map((entry) => `  - ${entry}\n`)
    .join('')}`;
const VIDEO = send('video', ', rsvp: {}');
const withReserve = (from, to) => labWith(VIDEO, RESERVE.replace(from, to));
const withEntry = (entry) => labWith(VIDEO, RESERVE, entry);
const withCheck = (check) => `${labWith(VIDEO, RESERVE)}expect:\n  - ${check}`;

describe('a flow with rsvp', () => {
  it('advertises its own rate by default, with half a second in its bucket', () => {
    expect(plan(labWith(VIDEO)).flows[0].rsvp).toEqual({
      allowsFilters: true,
      tspec: {
        bytesPerSecond: 20_000,
        bucketBytes: 10_000,
        peakBytesPerSecond: 20_000,
        minPacketBytes: 200,
        maxPacketBytes: 200,
      },
    });
  });

  it('has a source port of its own, which no flow is sent to', () => {
    const { flows } = plan(
      labWith(send('a', ', port: 49153'), VIDEO, send('b', ', rsvp: {}'), send('c', '')),
    );
    expect(flows.map(({ sourcePort }) => sourcePort)).toEqual([49152, 49154, 49155, 49152]);
  });

  it('may be reserved further up in the file', () => {
    const { timeline } = plan(labWith(RESERVE, VIDEO));
    const types = timeline.map(({ action }) => action.logged?.type ?? action.type);
    expect(types).toEqual(['join', 'reserve', 'advertise', 'send', 'withdraw']);
  });
});

describe('a mistake about reservations', () => {
  itReports([
    [LAB.replace('send: {', 'send: »{').replace('4s', '4s, rsvp: {}'), '"src" does not run rsvp'],
    [labWith(send('video', ''), RESERVE.replace('[', '[»')), 'sends no Path messages'],
    [labWith(send('video', ', rsvp: »{ bucket: 100 }')), 'does not hold one packet'],
    [labWith(send('video', ', rsvp: »{ rate: 1Mbit, peak: 1kbit }')), 'below the token rate'],
    [labWith(send('video', ', rsvp: { »rte: 1Mbit }'), RESERVE), 'did you mean "rate"'],
    [withReserve('[video]', '[»vidoe]'), 'did you mean "video"'],
    [withReserve('host: rx, flows: [', 'host: src, flows: »['), 'what others send'],
    [withReserve('host: rx', 'host: »r1'), 'only a host can reserve'],
    [withReserve('FF', '»XF'), 'WF'],
    [labWith(VIDEO, '{ at: 0s, reserve: »{ host: rx, flows: video, style: FF } }'), 'needs "rate"'],
    [withReserve('FF', '»DF, service: guaranteed'), 'controlled-load only'],
    [withReserve('FF', 'FF, service: controlled-load, »delay: 1s'), 'only the guaranteed'],
    [withEntry('{ at: 2s, set-filter: »{ host: rx, flows: video } }'), 'no DF reservation'],
    [labWith(VIDEO, '{ at: 2s, release: »{ host: rx, flows: video } }'), 'has no reservation'],
    [withCheck('reserved: { from: src, to: »rx, rate: 0, at: 1s }'), 'not a neighbour'],
    [withCheck('reserved: »{ from: src, to: r1, rate: 0 }'), 'needs "at"'],
    [withCheck('reserved: { from: src, to: r1, rate: 0, at: »1min }'), "after the run's end"],
    [`${LAB}expect:\n  - reserved: »{ from: src, to: r1, rate: 0, at: 1s }`, 'no node runs rsvp'],
    [withCheck('told: { host: »src, flow: video }'), 'never reserves'],
    [withCheck('told: { host: rx, flow: video, error: »no-sendr }'), 'no-sender'],
    [
      withCheck('told: { host: rx, flow: video, answer: confirmed, »error: no-path }'),
      'only a refusal',
    ],
  ]);
});

it('testbed agent refuses rsvp', () => {
  expect(() => parseSettings('kind: router\nprotocols: { rsvp: {} }', 'agent.yaml')).toThrow(
    /rsvp runs only in a lab/,
  );
});
