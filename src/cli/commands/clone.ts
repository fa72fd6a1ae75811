import { editsFrom } from '../../hosts/change/fields';
import type { Invocation } from '../invocation';
import { type ChangeOptions, change, requireAllowed } from '../shared/change';

export function run({ workspace, args: [source = '', name = ''], options }: Invocation<ChangeOptions>): number {
  requireAllowed(workspace, options);
  const edits = editsFrom(options, workspace.machine);
  return change(workspace, { kind: 'clone', source, name, edits, file: options.file }, options);
}
