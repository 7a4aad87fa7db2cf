/** Preloaded, it makes the reading of a capture wait on nothing, as a lost promise would. */
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { Readable } from 'node:stream';

fs.promises.open = () => new Promise(() => {});
fs.createReadStream = () => new Readable({ read() {} });
syncBuiltinESMExports();
