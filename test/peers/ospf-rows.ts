/** How OSPF's messages should look to tshark, in the form of `decode-rows.ts`. */

const LS_TYPES = ['router', 'network', 'summary', 'asbr-summary', 'external', 'group-membership'];
const LINK_TYPES = ['point-to-point', 'transit', 'stub', 'virtual'];

const flat = (items, key) => items.flatMap((item) => item[key]);
const codeOf = (words) => (item) =>
  words.indexOf(item.type) + 1 || Number(item.type.slice('type-'.length));
const ofType = (lsas, ...types) => lsas.filter(({ type }) => types.includes(type));

function common(code, { routerId, area, authenticationType }) {
  return {
    'ospf.msg': code,
    'ospf.srcrouter': routerId,
    'ospf.area_id': [24, 16, 8, 0].map((shift) => (area >>> shift) & 255).join('.'),
    'ospf.auth.type': authenticationType,
  };
}

function headers(lsas) {
  // tshark splits the ID of an opaque LSA into other fields.
  const plain = lsas.filter((lsa) => codeOf(LS_TYPES)(lsa) < 9);
  return {
    'ospf.lsa': lsas.map(codeOf(LS_TYPES)),
    'ospf.lsa.id': flat(plain, 'id'),
    'ospf.advrouter': flat(lsas, 'advertisingRouter'),
    'ospf.lsa.age': flat(lsas, 'age'),
    'ospf.lsa.seqnum': flat(lsas, 'sequence'),
    'ospf.lsa.chksum': flat(lsas, 'checksum'),
  };
}

export const OSPF_ROWS = {
  'ospf.hello': (message) => ({
    ...common(1, message),
    'ospf.v2.options': message.options,
    'ospf.v2.options.mc': message.multicast,
    'ospf.hello.network_mask': message.mask,
    'ospf.hello.hello_interval': message.helloSeconds,
    'ospf.hello.router_dead_interval': message.deadSeconds,
    'ospf.hello.router_priority': message.priority,
    'ospf.hello.designated_router': message.designatedRouter,
    'ospf.hello.backup_designated_router': message.backupRouter,
    'ospf.hello.active_neighbor': message.neighbours,
  }),
  'ospf.database-description': (message) => ({
    ...common(2, message),
    ...headers(message.lsas),
    'ospf.v2.options': flat([message, ...message.lsas], 'options'),
    'ospf.db.interface_mtu': message.mtu,
    'ospf.db.dd_sequence': message.sequence,
    'ospf.dbd.i': message.initial,
    'ospf.dbd.m': message.more,
    'ospf.dbd.ms': message.master,
  }),
  'ospf.ls-request': (message) => ({
    ...common(3, message),
    'ospf.lsa': message.lsas.map(codeOf(LS_TYPES)),
    'ospf.link_state_id': flat(message.lsas, 'id'),
    'ospf.advrouter': flat(message.lsas, 'advertisingRouter'),
  }),
  'ospf.ls-update': (message) => {
    const [routers, networks] = ['router', 'network'].map((type) => ofType(message.lsas, type));
    const links = flat(routers, 'links');
    return {
      ...common(4, message),
      ...headers(message.lsas),
      'ospf.v2.options': flat(message.lsas, 'options'),
      'ospf.v2.router.lsa.flags.b': flat(routers, 'border'),
      'ospf.v2.router.lsa.flags.e': flat(routers, 'external'),
      'ospf.v2.router.lsa.flags.w': flat(routers, 'wildCard'),
      'ospf.lsa.router.linktype': links.map(codeOf(LINK_TYPES)),
      'ospf.lsa.router.linkid': flat(links, 'id'),
      'ospf.lsa.router.linkdata': flat(links, 'data'),
      'ospf.lsa.router.metric0': flat(links, 'metric'),
      'ospf.lsa.network.netmask': flat(networks, 'mask'),
      'ospf.lsa.network.attchrtr': flat(networks, 'routers'),
      'ospf.lsa.asbr.netmask': flat(ofType(message.lsas, 'summary', 'asbr-summary'), 'mask'),
    };
  },
  'ospf.ls-ack': (message) => ({ ...common(5, message), ...headers(message.lsas) }),
};
