/** DVMRP's rows for `decode.test.ts`, in the form of `decode-rows.ts`. */

const CAPABILITIES = {
  leaf: 'leaf',
  prune: 'prune',
  genid: 'generation-id',
  mtrace: 'mtrace',
  snmp: 'snmp',
  netmask: 'netmask',
};
const FLAGS = {
  tunnel: 'tunnel',
  srcroute: 'source-route',
  down: 'down',
  disabled: 'disabled',
  querier: 'querier',
  leaf: 'leaf',
};

const dottedMask = (length) =>
  [0, 8, 16, 24].map((bits) => 256 - 2 ** (8 - Math.min(8, Math.max(0, length - bits)))).join('.');

const header = (code, message) => ({
  'dvmrp.type': 0x13,
  'dvmrp.v3.code': code,
  'dvmrp.maj_ver': message.majorVersion,
  'dvmrp.min_ver': message.minorVersion,
});

/** `lists` has the names of the bits that are set, for each occurrence. */
const bits = (stem, names, lists) =>
  Object.fromEntries(
    Object.entries(names).map(([theirs, ours]) => [
      `dvmrp.${stem}.${theirs}`,
      lists.map((list) => list.includes(ours)),
    ]),
  );

const subject = (code) => (message) => ({
  ...header(code, message),
  'dvmrp.saddr': message.source,
  'dvmrp.maddr': message.group,
  'dvmrp.lifetime': message.lifetimeSeconds,
  'dvmrp.netmask': message.maskLength && dottedMask(message.maskLength),
});

export const DVMRP_ROWS = {
  'dvmrp.probe': (message) => ({
    ...header(1, message),
    ...bits('cap', CAPABILITIES, [message.capabilities]),
    'dvmrp.genid': message.generationId,
    'dvmrp.neighbor': message.neighbours,
  }),
  'dvmrp.report': ({ routes, ...message }) => ({
    ...header(2, message),
    'dvmrp.netmask': routes
      .filter(({ maskLength }, n) => maskLength !== routes[n - 1]?.maskLength)
      .map(({ maskLength }) => dottedMask(maskLength)),
    'dvmrp.saddr': routes.map(({ network }) => network),
    'dvmrp.metric': routes.map(({ metric }) => metric),
  }),
  'dvmrp.prune': subject(7),
  'dvmrp.graft': subject(8),
  'dvmrp.graft-ack': subject(9),
  'dvmrp.ask-neighbours': (message) => header(5, message),
  'dvmrp.neighbours': ({ interfaces, ...message }) => ({
    ...header(6, message),
    ...bits('cap', CAPABILITIES, [message.capabilities]),
    ...bits(
      'flag',
      FLAGS,
      interfaces.map(({ flags }) => flags),
    ),
    'dvmrp.local': interfaces.map(({ address }) => address),
    'dvmrp.metric': interfaces.map(({ metric }) => metric),
    'dvmrp.threshold': interfaces.map(({ threshold }) => threshold),
    'dvmrp.ncount': interfaces.map(({ neighbours }) => neighbours.length),
    'dvmrp.neighbor': interfaces.flatMap(({ neighbours }) => neighbours),
  }),
};
