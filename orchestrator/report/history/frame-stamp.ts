import { readStamp, type Stamp } from '../../../agents/traffic/payload.js';
import type { CapturedFrame } from '../../trace/capture-reader.js';
import { findStamp, NOT_FOUND } from '../../trace/data-packets.js';
import { ipv4Of } from '../../trace/link-layers.js';
import { isVxlan, VXLAN_OVERHEAD_BYTES } from '../../trace/vxlan.js';

/** Nothing unless the frame holds a flow's packet, outside any control message. */
export function stampIn({ linkType, bytes }: CapturedFrame): Stamp | undefined {
  const packet = ipv4Of(linkType, bytes);
  if (!packet.ok) return undefined;
  const offset = findStamp(packet.value, isVxlan(packet.value, 0) ? VXLAN_OVERHEAD_BYTES : 0);
  return offset === NOT_FOUND ? undefined : readStamp(packet.value, offset);
}
