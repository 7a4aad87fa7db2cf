import { dice, names, randomMesh } from './random-graphs.js';

const ANY_SOURCE_GROUPS = ['239.1.1.1', '239.1.1.2'];
const SOURCE_SPECIFIC_GROUP = '232.1.1.1';

/** In units of a second with fast timers, and of 30 seconds with the RFC's. */
const PHASE = { churnEnds: 12, quietEnds: 32, flowsEnd: 44, allLeave: 45 };

/**
 * Random events on a random network, then quiet, then every source stops and every member leaves.
 * The lab expects each reachable member to get each packet of the quiet time once. `idleLeaves`
 * gives, for each flow, the links to hosts that should not carry it by then. `protocol` is an
 * entry of `CHURNED`.
 */
export function churnLab(protocol, seed) {
  const roll = dice(seed);
  const timers = roll.chance(0.8) ? 'fast' : 'rfc';
  const unitMs = timers === 'fast' ? 1000 : 30_000;
  const time = (units) => `${Math.round(units * unitMs)}ms`;
  const network = randomNetwork(roll, protocol.maxCost);
  const { routers, hosts, links } = network;
  const { protocols, routerSettings, sharedRoot } = protocol.configure(roll, network, time);
  const flows = roll.some(hosts, roll.integer(1, 3)).map((host, n) => ({
    flow: `flow${n}`,
    host,
    to: roll.chance(0.2) ? SOURCE_SPECIFIC_GROUP : roll.pick(ANY_SOURCE_GROUPS),
    start: roll.integer(0, PHASE.churnEnds * 100) / 100,
  }));
  const { events, members, failed } = randomEvents(roll, network, flows);

  // A router learns only the union of what a link's hosts want.
  function needsRoot(host, group) {
    const { nodes } = links.find((link) => link.nodes.includes(host));
    const joins = nodes.flatMap((node) => members.get(`${node} ${group}`) ?? []);
    return joins.some(({ source }) => source === undefined);
  }

  const expect = [];
  const idleLeaves = new Map();
  for (const flow of flows) {
    const reachable = reachableFrom(flow.host, network, failed);
    const wanting = [...members.values()].filter((join) => wants(join, flow));
    for (const { host } of wanting) {
      const lacksRoot = sharedRoot && !reachable.has(sharedRoot) && needsRoot(host, flow.to);
      const isServed = reachable.has(host) && !lacksRoot;
      if (!isServed || host === flow.host) continue;
      const during = [time(PHASE.quietEnds), time(PHASE.flowsEnd)];
      expect.push({ delivery: { flow: flow.flow, host, during } });
    }
    const interested = [flow.host, ...wanting.map(({ host }) => host)];
    const isIdleLeaf = ({ nodes }) =>
      nodes.filter((node) => routers.includes(node)).length === 1 &&
      !nodes.some((node) => interested.includes(node));
    // A source that is cut off has no recent packets to judge.
    if (reachable.size === 1) continue;
    const leaves = links.filter(isIdleLeaf).map(({ name }) => name);
    idleLeaves.set(flow.flow, leaves);
  }

  const timeline = [
    ...events.map(({ at, ...action }) => ({ at: time(at), ...action })),
    ...flows.map(({ start, ...flow }) => ({
      at: time(start),
      send: { ...flow, rate: `${3000 / unitMs}pps`, for: time(PHASE.flowsEnd - start) },
    })),
    ...[...members.values()].map(({ host, group }) => ({
      at: time(PHASE.allLeave),
      leave: { host, group },
    })),
  ];
  const nodes = Object.fromEntries([
    ...routers.map((name) => [name, { kind: 'router', ...routerSettings?.(name) }]),
    ...hosts.map((name) => [name, 'host']),
  ]);
  const lab = {
    seed,
    timers,
    duration: time(PHASE.allLeave + protocol.drainUnits),
    nodes,
    links,
    protocols,
    timeline,
    expect,
  };
  return { lab, idleLeaves };
}

function randomNetwork(roll, maxCost) {
  const routers = names('r', roll.integer(3, 10));
  const hosts = names('h', roll.integer(4, 10));
  const links = randomMesh(roll, routers, roll.integer(0, 5), maxCost);
  const lans = names('lan', roll.integer(0, 3)).map((name) => ({
    name,
    nodes: roll.some(routers, roll.integer(2, 5)),
    cost: roll.integer(1, maxCost),
  }));
  for (const host of hosts) {
    if (lans.length > 0 && roll.chance(0.4)) roll.pick(lans).nodes.push(host);
    else links.push({ name: `to-${host}`, nodes: [roll.pick(routers), host] });
  }
  return { routers, hosts, links: [...links, ...lans], hasLans: lans.length > 0 };
}

/** Also gives what they leave: the joins that stand, and the links and routers that are down. */
function randomEvents(roll, { routers, hosts, links }, flows) {
  const members = new Map();
  const failed = new Set();

  function toggleMembership() {
    const host = roll.pick(hosts);
    const { to: group, host: source } = roll.pick(flows);
    const key = `${host} ${group}`;
    if (members.delete(key)) return { leave: { host, group } };
    let join = { host, group };
    if (group === SOURCE_SPECIFIC_GROUP || roll.chance(0.15)) join = { host, group, source };
    else if (roll.chance(0.2)) join = { host, group, exclude: source };
    members.set(key, join);
    return { join };
  }

  function toggleFailure() {
    const isRepair = failed.size > 0 && roll.chance(0.7);
    const fresh = roll.chance(0.6) ? roll.pick(links).name : roll.pick(routers);
    const name = isRepair ? roll.pick([...failed]) : fresh;
    const isRouter = routers.includes(name);
    if (failed.delete(name)) return { [isRouter ? 'restart' : 'link-up']: name };
    failed.add(name);
    return { [isRouter ? 'crash' : 'link-down']: name };
  }

  const times = Array.from({ length: roll.integer(8, 30) }, () =>
    roll.integer(0, PHASE.churnEnds * 100),
  );
  const events = times
    .sort((a, b) => a - b)
    .map((at) => ({ at: at / 100, ...(roll.chance(0.6) ? toggleMembership() : toggleFailure()) }));
  return { events, members, failed };
}

function wants({ group, source, exclude }, flow) {
  return group === flow.to && (source ?? flow.host) === flow.host && exclude !== flow.host;
}

function reachableFrom(host, { routers, links }, failed) {
  const reached = new Set([host]);
  for (const node of reached) {
    if (node !== host && !routers.includes(node)) continue;
    for (const { name, nodes } of links) {
      if (failed.has(name) || !nodes.includes(node)) continue;
      for (const next of nodes) if (!failed.has(next)) reached.add(next);
    }
  }
  return reached;
}
