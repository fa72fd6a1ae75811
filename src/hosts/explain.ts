// Why a name gets the values that it gets. `sshm explain` and the table's details both show this.

import { destinationFault, portNumber } from '../config/address';
import { type Block, type Config, lineText, ownBlocks, placeOf } from '../config/model';
import { type Owner, ownerOf } from '../config/owners';
import { resolve } from '../config/resolve';
import type { Directive } from '../config/scan';
import { beatenBy, expandHostname, settingsOf, winnerOf } from '../config/settings';
import { setEnvAsUsed } from '../config/tokens';
import { type JumpChain, jumpChain } from './jumps';
import { valuesOf } from './values';

export interface Origin {
  readonly line: Directive;
  readonly block: Block | undefined;
}

export interface Setting extends Origin {
  /** As ssh uses it. */
  readonly value: string;
  readonly lost: Origin[];
}

export interface HostOwner extends Owner {
  readonly block: Block;
}

export interface Explanation {
  readonly name: string;
  readonly blocks: { readonly block: Block; readonly isUndecided: boolean }[];
  readonly settings: Setting[];
  /** Lines that count only if a `Match exec` or a DNS answer says so. */
  readonly undecided: Origin[];
  readonly mayCanonicalize: boolean;
  readonly jumps: JumpChain;
  /** Why ssh ignores a block that names the host, or refuses the name. */
  readonly obstacles: string[];
  /** The tool that rewrites the host's block. */
  readonly owner: HostOwner | undefined;
}

export function blockLabel(block: Block | undefined): string {
  return block ? lineText(block.header) : 'before any Host';
}

export function whyIgnored(config: Config, block: Block): string {
  const here = `ssh ignores "${blockLabel(block)}" at ${placeOf(config, block.header)}`;
  if (!block.parent) return `${here}: a negation on that line rules the name out.`;
  const around = `"${blockLabel(block.parent)}" (${placeOf(config, block.parent.header)})`;
  return `${here}: its file is included inside ${around}, which does not match this name.`;
}

export function ownerOfHost(config: Config, name: string): HostOwner | undefined {
  for (const block of ownBlocks(config, name)) {
    const owner = ownerOf(block.section);
    if (owner) return { ...owner, block };
  }
  return undefined;
}

export function explain(config: Config, name: string): Explanation {
  const resolution = resolve(config, name);
  const outcome = settingsOf(resolution);
  const { proxyJump, user } = valuesOf(resolution, outcome);
  const asUsed = (line: Directive): string => {
    const { keyword, value } = line;
    if (keyword.key === 'user') return user;
    if (keyword.key === 'setenv') return setEnvAsUsed(resolution, outcome, line);
    if (keyword.key === 'hostname') return expandHostname(value, name);
    if (keyword.key === 'port') return String(portNumber(value, config.machine));
    return (keyword.key === 'proxyjump' && proxyJump) || value;
  };
  const settings = new Map<Directive, Setting>();
  const undecided = new Map<Directive, Origin>();
  const blocks = new Map<Block, boolean>();
  for (const run of resolution.runs) {
    const { block } = run;
    const isUndecided = resolution.undecided?.has(run) ?? false;
    if (block && !blocks.has(block)) blocks.set(block, isUndecided);
    for (const line of run.directives) {
      if (settings.has(line)) continue;
      const winner = beatenBy([...settings.keys()], line, config);
      if (winner) settings.get(winner)?.lost.push({ line, block });
      else if (isUndecided && outcome.doubts.includes(line)) undecided.set(line, { line, block });
      else if (outcome.winners.includes(line)) settings.set(line, { line, block, value: asUsed(line), lost: [] });
    }
  }
  const applied = new Set([...blocks.keys()].map(({ section }) => section));
  const ignoredBlocks = ownBlocks(config, name).filter(({ section }) => !applied.has(section));
  const refusal = winnerOf(outcome, 'refuseconnection');
  const fault = destinationFault(name);
  return {
    name,
    blocks: [...blocks].map(([block, isUndecided]) => ({ block, isUndecided })),
    settings: [...settings.values()],
    undecided: [...undecided.values()],
    mayCanonicalize: resolution.mayCanonicalize,
    jumps: jumpChain(config, name),
    owner: ownerOfHost(config, name),
    obstacles: [
      ...(fault ? [`ssh does not take this name: it ${fault}.`] : []),
      ...(refusal ? [`ssh refuses to connect: "${lineText(refusal)}" at ${placeOf(config, refusal)}.`] : []),
      ...ignoredBlocks.map((each) => whyIgnored(config, each)),
    ],
  };
}
