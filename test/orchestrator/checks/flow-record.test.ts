import { describe, expect, it } from 'vitest';
import { SHORTEST_PATH, StagedRun, toyMessage, ZERO_MS } from './staged-run.js';

const PRUNED = { path: ['src>src-r1'], to: [] };
const UNHEARD = { to: [] };

function receiverOf(run) {
  return run.conclude().flows.video.receivers.rx;
}

describe("a flow's measures", () => {
  it('list the hosts that joined or got a packet, and no other', () => {
    const checks = [{ type: 'delivery', host: 'rp', maxReceived: 0 }];
    const run = new StagedRun({ checks }).join('r3').leave('r1', 0).stream(0, 3);
    const { sent, receivers } = run.conclude().flows.video;
    expect(sent).toBe(3);
    expect(Object.keys(receivers)).toEqual(['r3', 'rx']);
    expect(receivers.r3).toMatchObject({ received: 0, lost: 3, delay: null });
    expect(receivers.rx).toMatchObject({ received: 3, lost: 0, delay: { minMs: 3, p99Ms: 3 } });
  });

  it('give each outage its start and length', () => {
    const run = new StagedRun().join('rx').stream(0, 10).stream(10, 35, PRUNED).stream(35, 40);
    expect(receiverOf(run.stream(40, 42, PRUNED))).toMatchObject({
      outages: [
        { startMs: 1100, lengthMs: 250, lost: 25 },
        { startMs: 1400, lengthMs: 20, lost: 2 },
      ],
      outageCount: 2,
      longestOutageMs: 250,
    });
  });

  it("time a join from the flow's start, or from the join if that is later", () => {
    const run = new StagedRun().join('rx', 0).stream(0, 5).leave('rx', 1045).stream(5, 10, PRUNED);
    run.join('rx', 1095).stream(10, 12, PRUNED).stream(12, 15).leave('rx', 1145);
    expect(receiverOf(run.join('rx', 2000)).joins).toEqual([
      { atMs: 0, latencyMs: 3 },
      { atMs: 1095, latencyMs: 28 },
      { atMs: 2000, latencyMs: null },
    ]);
  });

  it("time each leave to the last frame on the host's link", () => {
    const run = new StagedRun().join('rx').stream(0, 5).leave('rx', 1045).stream(5, 25, UNHEARD);
    run.stream(25, 30, PRUNED).join('rx', 1295).stream(30, 35).leave('rx', 1345);
    expect(receiverOf(run.stream(35, 40, PRUNED)).leaves).toEqual([
      { atMs: 1045, latencyMs: 197 },
      { atMs: 1345, latencyMs: 0 },
    ]);
  });

  it('give no leave latency when the flow never left the link', () => {
    const run = new StagedRun().join('rx').stream(0, 5).leave('rx', 1045).stream(5, 50, UNHEARD);
    expect(receiverOf(run).leaves).toEqual([{ atMs: 1045, latencyMs: null }]);
  });

  it('give a leave latency to the last member on a LAN alone', () => {
    const lan = { path: ['src>src-r1', 'r1>r1-rx-last'], to: ['rx', 'last'] };
    const run = new StagedRun({ links: ['src-r1', 'r1-rx-last'] }).join('rx').join('last');
    run
      .stream(0, 5, lan)
      .leave('rx', 1045)
      .stream(5, 10, { ...lan, to: ['last'] });
    run
      .leave('last', 1095)
      .stream(10, 15, { ...lan, to: [] })
      .stream(15, 20, PRUNED);
    expect(run.conclude().flows.video.receivers).toMatchObject({
      rx: { leaves: [{ atMs: 1045, latencyMs: null }] },
      last: { leaves: [{ atMs: 1095, latencyMs: 46 }] },
    });
  });

  it('are the same when the frames come after all the rest', () => {
    const play = (run) => {
      run.join('rx').stream(0, 5).leave('rx', 1045).stream(5, 9, UNHEARD).stream(9, 20, PRUNED);
      return run.join('rx', 1195).stream(20, 25).leave('rx', 1245).stream(25, 30, PRUNED);
    };
    const late = new StagedRun();
    const held = [];
    late.frame = (...frame) => held.push(frame);
    play(late);
    for (const frame of held) StagedRun.prototype.frame.apply(late, frame);
    expect(late.conclude()).toEqual(play(new StagedRun()).conclude());
  });

  it('take the settled tree from the last packets, even if the very last is lost', () => {
    const path = ['src>src-r1', 'r1>r1-rp', 'rp>rp-r3', 'r3>r3-rx'];
    const run = new StagedRun().stream(0, 89, { path }).stream(89, 99).stream(99, 100, PRUNED);
    const { tree } = run.conclude().flows.video;
    expect(tree.map(({ from, link }) => `${from}>${link}`)).toEqual(SHORTEST_PATH);
  });

  it('stay exact, in bounded room, over a long run with many losses', () => {
    const checks = [{ type: 'delivery', host: 'rx', maxLost: 0, during: [1000, 301_000] }];
    const run = new StagedRun({ checks }).join('rx');
    const rx = run.node('rx');
    for (let sequence = 0; sequence < 150_000; sequence += 1) {
      const stamp = run.stamp(sequence);
      run.judge.sent(stamp);
      if (sequence % 3 !== 1) run.judge.received(rx, stamp, stamp.sentAtMs + 1);
    }
    expect(run.judge.flows[0].receiver(rx).arrived.rangeCount).toBeLessThan(5000);
    const { flows, checks: results } = run.conclude();
    const receiver = flows.video.receivers.rx;
    expect(receiver).toMatchObject({ received: 100_000, lost: 50_000, outageCount: 50_000 });
    expect(receiver.outages).toHaveLength(100);
    expect(results[0].observed).toMatch(/^20000 of 30000 received, 10000 lost/);
  });

  it('are plain JSON, whatever the names', () => {
    const run = new StagedRun({ links: ['src-__proto__'], flows: [{ name: '__proto__' }] });
    run.join('__proto__').stream(0, 2, { path: ['src>src-__proto__'], to: ['__proto__'] });
    const judgement = run.conclude();
    const text = JSON.stringify(judgement);
    expect(text).toContain('"flows":{"__proto__":{"sent":2,"receivers":{"__proto__":{"received":2');
    expect(JSON.parse(text)).toEqual(judgement);
  });

  it('can be taken from a run that was stopped before time zero', () => {
    const run = new StagedRun({ beforeTimeZero: true }).frame('r1>r1-rp', -5, toyMessage(9));
    expect(run.check('no malformed message', { endMs: ZERO_MS }).frames[0].atMs).toBe(-5);
  });
});
