/** What a lab's `trace` and `snap-length` leave of the frames. Control messages are never touched. */
import type { TraceSettings } from '../lab/plan.js';
import { endOfDataHeaders, NOT_FOUND } from './data-packets.js';
import { ETHERNET_HEADER_BYTES, isIpv4Frame } from './ethernet.js';
import { LINK_TYPE } from './pcapng-format.js';
import { holdsIpv4, SUN_ATM_IP_OFFSET } from './sun-atm.js';
import { type TracedLink, TraceWriter } from './trace-writer.js';

export interface TraceFile extends TraceSettings {
  readonly path: string;
}

/** Takes every frame of a run, and writes to each file what that file keeps. */
export class TraceFiles {
  private readonly files: readonly (TraceSettings & { readonly writer: TraceWriter })[];
  private frameCount = 0;

  constructor(
    files: readonly TraceFile[],
    private readonly links: readonly TracedLink[],
  ) {
    this.files = files
      .filter(({ keeps }) => keeps !== 'none')
      .map(({ path, keeps, snapBytes }) => {
        return { keeps, snapBytes, writer: new TraceWriter(path, links) };
      });
  }

  write(link: number, timeMs: number, frame: Uint8Array): void {
    this.frameCount += 1;
    for (const { keeps, snapBytes, writer } of this.files) {
      const isWhole = keeps === 'all' && (snapBytes === 0 || frame.length <= snapBytes);
      const headersEnd = isWhole ? NOT_FOUND : this.endOfDataHeaders(link, frame);
      if (keeps === 'control') {
        if (headersEnd === NOT_FOUND) writer.writeNumbered(link, timeMs, frame, this.frameCount);
      } else if (headersEnd === NOT_FOUND) {
        writer.write(link, timeMs, frame);
      } else {
        writer.write(
          link,
          timeMs,
          frame.subarray(0, Math.max(snapBytes, headersEnd)),
          frame.length,
        );
      }
    }
  }

  flush(): void {
    for (const { writer } of this.files) writer.flush();
  }

  /** Releases every file, even when the last write to one fails. */
  close(): void {
    closeAll(this.files.map(({ writer }) => writer));
  }

  private endOfDataHeaders(link: number, frame: Uint8Array): number {
    if (this.links[link]?.linkType === LINK_TYPE.sunAtm) {
      return holdsIpv4(frame) ? endOfDataHeaders(frame, SUN_ATM_IP_OFFSET) : NOT_FOUND;
    }
    return isIpv4Frame(frame) ? endOfDataHeaders(frame, ETHERNET_HEADER_BYTES) : NOT_FOUND;
  }
}

function closeAll([first, ...rest]: readonly TraceWriter[]): void {
  if (!first) return;
  try {
    first.close();
  } finally {
    closeAll(rest);
  }
}
