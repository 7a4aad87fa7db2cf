/**
 * Preloaded, it hides the feature that LACKS names: `SO_RCVMARK`, or an nftables expression such as
 * `dup`. Requests for it are changed to ask for one that no kernel has, so the refusal is the kernel's.
 */
import { createRequire } from 'node:module';
import imported from 'koffi';

const { LACKS } = process.env;
const SOL_SOCKET = 1;
const SO_RCVMARK = 75;
const NO_SUCH_OPTION = 32_000;
/** A netlink attribute of type 1, which holds an expression's name. */
const NAMED = Buffer.from([LACKS.length + 5, 0, 1, 0, ...Buffer.from(`${LACKS}\0`)]);

const CHANGES = {
  setsockopt(fd, level, name, ...rest) {
    const isHidden = LACKS === 'SO_RCVMARK' && level === SOL_SOCKET && name === SO_RCVMARK;
    return [fd, level, isHidden ? NO_SUCH_OPTION : name, ...rest];
  },
  sendto(fd, data, ...rest) {
    const bytes = Buffer.from(data);
    for (let at = bytes.indexOf(NAMED); at >= 0; at = bytes.indexOf(NAMED))
      bytes.write('?', at + 4);
    return [fd, bytes, ...rest];
  },
};

for (const koffi of new Set([imported, createRequire(import.meta.url)('koffi')])) {
  const { load } = koffi;
  koffi.load = (path) => {
    const library = load(path);
    return {
      symbol: (...words) => library.symbol(...words),
      func(prototype) {
        const call = library.func(prototype);
        const change = CHANGES[/(\w+)\(/.exec(prototype)[1]];
        return change ? (...values) => call(...change(...values)) : call;
      },
    };
  };
}
