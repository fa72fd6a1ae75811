// Asks the installed ssh what it makes of single config lines.

import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Keyword } from '../config/keywords';
import { attempt } from '../store/machine';

const MOST_ROUNDS = 20;

/** Whether ssh may know better than our own checks. The commonest lines need no asking. */
export function isWorthAsking({ key, kind }: Keyword): boolean {
  return kind !== 'structure' && !['hostname', 'user', 'port', 'identityfile'].includes(key);
}

/**
 * ssh's complaint for each line that it refuses; nothing if it cannot be asked. The lines stand in a block that matches
 * no name, so ssh checks them and acts on none. Host, Match and Include lines must not be among them.
 */
export function refusedBySsh(lines: readonly string[]): Map<string, string> | undefined {
  const refused = new Map<string, string>();
  if (!lines.length) return refused;
  const folder = attempt(() => mkdtempSync(join(tmpdir(), 'sshm-')));
  if (!folder) return undefined;
  const probe = join(folder, 'probe');
  try {
    // ssh stops at some faults, so the lines after one are tried again.
    for (let rest = [...new Set(lines)], round = 0; rest.length && round < MOST_ROUNDS; round++) {
      writeFileSync(probe, `Host !*\n${rest.join('\n')}\n`);
      const { status, stderr, error } = spawnSync('ssh', ['-G', '-F', probe, 'localhost'], {
        encoding: 'utf8',
        stdio: ['ignore', 'ignore', 'pipe'],
        maxBuffer: 1 << 28,
        timeout: 20_000,
      });
      if (error) return undefined;
      if (status === 0) break;
      const known = refused.size;
      for (const [, number, complaint = ''] of stderr.matchAll(
        /probe:? line (\d+): (?!Unsupported option|Deprecated)(.*)/g,
      )) {
        refused.set(rest[Number(number) - 2] ?? '', complaint.trim().replace(/\.$/, ''));
      }
      if (refused.size === known && rest.length === 1)
        refused.set(rest[0] as string, stderr.trim().split('\n')[0]?.trim() ?? '');
      if (refused.size === known) break;
      rest = rest.filter((line) => !refused.has(line));
    }
    return refused;
  } catch {
    return undefined;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export function isUnknownKeywordComplaint(complaint: string): boolean {
  return complaint.startsWith('Bad configuration option');
}
