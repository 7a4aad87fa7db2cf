import { describe, expect, it } from 'vitest';
import { fragment } from '../../../agents/core/fragments.js';
import { registerOf, StagedRun, toyMessage } from './staged-run.js';

/** Each step is a hop, the packet's TTL, and `register` if it is tunnelled. */
function loopCheck(steps, links, checks) {
  const run = new StagedRun({ links, checks });
  for (const [index, step] of steps.entries()) {
    const [hop, ttl, tunnel] = step.split(' ');
    const packet = run.data(7, Number(ttl));
    run.frame(hop, 1000 + index, tunnel ? registerOf(packet) : packet);
  }
  return run.check('no forwarding loop');
}

describe('no forwarding loop', () => {
  it('fails on a packet that goes round, and gives the circle', () => {
    const check = loopCheck([
      'src>src-r1 64',
      'r1>r1-rp 63',
      'rp>rp-r3 62',
      'r3>r3-rx 61',
      'r3>r1-r3 61',
      'r1>r1-rp 60',
    ]);
    expect(check.passed).toBe(false);
    expect(check.observed).toBe('packet 7 of video went round r1, rp, r3, r1');
    expect(check.frames.map(({ number }) => number)).toEqual([2, 3, 5, 6]);
  });

  it('fails on a packet that two routers bounce between them', () => {
    const steps = ['src>src-r1 64', 'r1>r1-r3 63', 'r3>r1-r3 62', 'r1>r1-r3 61'];
    expect(loopCheck(steps).passed).toBe(false);
  });

  it.for([
    [[900, 1100], false],
    [[900, 1002], true],
  ])('looks only within %j when a no-loop check says so', ([during, passed]) => {
    const steps = ['src>src-r1 64', 'r1>r1-r3 63', 'r3>r1-r3 62', 'r1>r1-r3 61'];
    const checks = [{ type: 'no-loop', name: 'no forwarding loop', during }];
    const check = loopCheck(steps, undefined, checks);
    expect(check.passed).toBe(passed);
    expect(check.unasked).toBeUndefined();
  });

  it('fails on a circle that includes a tunnel', () => {
    const check = loopCheck([
      'src>src-r1 64',
      'r1>r1-r3 63 register',
      'r3>rp-r3 63 register',
      'rp>r1-rp 62',
      'r1>r1-r3 61 register',
    ]);
    expect(check.frames.map(({ number }) => number)).toEqual([2, 3, 4, 5]);
  });

  it('passes the two copies of a switchover', () => {
    const shortest = ['src>src-r1 64', 'r1>r1-r3 63', 'r3>r3-rx 62'];
    const shared = ['r1>r1-rp 63', 'rp>rp-r3 62', 'r3>r3-rx 61'];
    expect(loopCheck([...shortest, ...shared]).passed).toBe(true);
  });

  it('passes a packet that is tunnelled to the RP and comes back over the same links', () => {
    const there = ['src>src-r1 64', 'r1>r1-r3 63 register', 'r3>rp-r3 63 register'];
    expect(loopCheck([...there, 'rp>r1-rp 62', 'r1>r1-r3 61', 'r3>r3-rx 60']).passed).toBe(true);
  });

  it('passes forwarders on a LAN whose TTLs line up as a loop would', () => {
    const links = ['src-r1', 'r1-a', 'r1-x', 'x-b', 'x-y', 'y-a', 'a-b-rx'];
    const direct = ['src>src-r1 64', 'r1>r1-a 63', 'a>a-b-rx 62'];
    const throughB = ['r1>r1-x 63', 'x>x-b 62', 'b>a-b-rx 61'];
    const throughY = ['x>x-y 62', 'y>y-a 61', 'a>a-b-rx 60'];
    expect(loopCheck([...direct, ...throughB, ...throughY], links).passed).toBe(true);
  });

  it('passes fragments, and packets that overtake each other on a new path', () => {
    const run = new StagedRun();
    for (const piece of fragment(run.data(1, 64, { payloadBytes: 400 }), 68)) {
      run.frame('r3>r3-rx', 1000, piece);
    }
    expect(run.frame('r3>r3-rx', 1001, run.data(0, 61)).conclude().verdict).toBe('pass');
  });

  it('finds a loop late in a long run', () => {
    const run = new StagedRun().stream(0, 45_000);
    run.stream(45_000, 45_001, { path: ['src>src-r1', 'r1>r1-r3', 'r3>r1-r3', 'r1>r1-r3'] });
    expect(run.check('no forwarding loop').frames[0].number).toBe(135_002);
  });
});

describe('no malformed message', () => {
  const checkOf = (packet) => {
    return new StagedRun().frame('rp>r1-rp', 5, packet).check('no malformed message');
  };

  it('passes good messages, and those of a type that is not ours', () => {
    expect(checkOf(toyMessage(0)).passed).toBe(true);
    expect(checkOf(toyMessage(2)).passed).toBe(true);
  });

  it('fails on a message that its protocol cannot decode', () => {
    expect(checkOf(toyMessage(9))).toMatchObject({
      passed: false,
      observed: '1 malformed; first: toy from rp, bad-value (type 9)',
      frames: [{ number: 1, link: 'r1-rp', atMs: 5 }],
    });
  });

  it('fails on a bad IP header, of a message or of data', () => {
    for (const packet of [toyMessage(0), new StagedRun().data(0, 64)]) {
      expect(checkOf(packet.slice(0, -1)).observed).toMatch(/IP from rp, truncated/);
      packet[8] -= 1;
      expect(checkOf(packet).observed).toMatch(/IP from rp, bad-checksum/);
    }
  });

  it('counts all of them and lists a few', () => {
    const run = new StagedRun();
    for (let count = 0; count < 50; count += 1) run.frame('stranger>r1-rp', 5, toyMessage(9));
    const check = run.check('no malformed message');
    expect(check.observed).toMatch(/^50 malformed; first: toy from an unknown sender/);
    expect(check.frames).toHaveLength(5);
  });
});

describe('the closing facts', () => {
  it('give four passes when all is well', () => {
    const { verdict, checks } = new StagedRun().conclude();
    expect(verdict).toBe('pass');
    expect(checks.map(({ passed, unasked }) => passed && unasked)).toEqual(Array(4).fill(true));
  });

  it.each([
    ['agentFaults', 'no agent fault'],
    ['tableDifferences', 'kernel tables equal'],
  ])('fail the run on %s', (fact, name) => {
    const { verdict, checks } = new StagedRun().conclude({ [fact]: [...'abcdefg'] });
    expect(verdict).toBe('fail');
    expect(checks.filter(({ passed }) => !passed)).toMatchObject([
      { name, observed: 'a\nb\nc\nd\ne\nand 2 more' },
    ]);
  });

  it('leave the two checks of the trace open when the capture dropped frames', () => {
    const { verdict, checks } = new StagedRun().conclude({ captureDrops: 1 });
    expect(verdict).toBe('inconclusive');
    const open = checks.filter(({ inconclusive }) => inconclusive).map(({ name }) => name);
    expect(open).toEqual(['no forwarding loop', 'no malformed message']);
  });
});
