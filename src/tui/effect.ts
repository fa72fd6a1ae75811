// What an update can ask of the world, and what the world answers with.

import type { Problem } from '../config/model';
import type { Outcome } from '../hosts/change/commit';
import type { Intent } from '../hosts/change/intent';
import type { ExecResult } from '../ssh/exec/exec';
import type { PingResult } from '../ssh/ping/ping';
import type { Forward } from '../ssh/tunnel/forward';
import type { History } from '../store/history';
import type { JsonObject } from '../store/json-file';
import type { TunnelRecord } from '../store/tunnels';
import type { Size, Style } from './line';
import type { Catalog } from './table/catalog';
import type { Input } from './terminal/input';

/** Work that goes on in the background until it is done or cancelled. */
export type Job = 'ping' | 'run' | 'tunnel';

export type Effect =
  | { readonly kind: 'quit' | 'suspend' | 'redraw' }
  | { readonly kind: 'remember'; readonly facts: JsonObject }
  | { readonly kind: 'change' | 'preview'; readonly intent: Intent }
  | { readonly kind: 'undo' | 'redo' }
  | { readonly kind: 'ping'; readonly names: readonly string[] }
  | { readonly kind: 'run'; readonly names: readonly string[]; readonly command: string }
  | { readonly kind: 'cancel'; readonly job: Job }
  | { readonly kind: 'list-tunnels' }
  | { readonly kind: 'start-tunnel'; readonly name: string; readonly forward: Forward; readonly isSaved: boolean }
  | { readonly kind: 'stop-tunnel'; readonly tunnel: TunnelRecord }
  | { readonly kind: 'connect' | 'sftp'; readonly name: string }
  | { readonly kind: 'open-editor'; readonly file: string; readonly line: number }
  | { readonly kind: 'copy'; readonly text: string; readonly what: string }
  | { readonly kind: 'tmux-windows'; readonly names: readonly string[] };

/** What an intent would do. */
export interface Preview {
  readonly intent: Intent;
  readonly diff: Buffer;
  readonly notes: readonly string[];
  readonly impact: readonly string[];
}

export type Action =
  | Input
  | { readonly type: 'resized'; readonly size: Size }
  | { readonly type: 'loaded'; readonly catalog: Catalog }
  | { readonly type: 'checked'; readonly findings: readonly Problem[] }
  | { readonly type: 'history'; readonly history: History }
  | { readonly type: 'pinged'; readonly results: readonly PingResult[]; readonly isLast: boolean }
  | { readonly type: 'ran'; readonly results: readonly ExecResult[] }
  | { readonly type: 'tunnels'; readonly tunnels: readonly TunnelRecord[] }
  /** All that a tunnel's login has printed; nothing once it no longer waits. */
  | { readonly type: 'login-printed'; readonly name: string; readonly lines: readonly string[] }
  | { readonly type: 'tunnel-started'; readonly text: string }
  | { readonly type: 'newer-release'; readonly version: string }
  | { readonly type: 'changed'; readonly outcome: Outcome; readonly isUndoable: boolean }
  | { readonly type: 'previewed'; readonly preview: Preview }
  | { readonly type: 'notice'; readonly text: string; readonly style?: Style }
  | { readonly type: 'failed'; readonly message: string; readonly field?: string | undefined };
