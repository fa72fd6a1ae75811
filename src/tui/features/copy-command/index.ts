import { sshCommandLine } from '../../../ssh/command';
import { count } from '../../../text/words';
import { copyText } from '../../effects/basic';
import type { Feature } from '../../state';
import { onChosen } from '../../steps';

const copyCommand = onChosen((state, hosts) => {
  const text = hosts.map(({ name }) => sshCommandLine(state.table.catalog.config, [], name)).join('\n');
  return [state, copyText(text, hosts.length === 1 ? text : count(hosts.length, 'ssh command'))];
});

export const copyCommandFeature: Feature = {
  actions: [{ name: 'copy_command', keys: ['y'], label: 'copy the ssh command', section: 'Use', run: copyCommand }],
};
