import { isLazyssh } from '../json';
import type { Kind } from '../kind';

export const ansible: Kind = {
  name: 'ansible',
  title: 'Ansible inventory',
  command: ['ansible-inventory', '--list'],
  isGeneral: true,
  fits: ({ text, ending }) =>
    /^\s*\{/.test(text)
      ? !isLazyssh(text)
      : /^\.(ini|ya?ml)$/.test(ending) || /^\[\S+\]|\bansible_\w+|^\s*(hosts|children):/m.test(text),
  read: async (text, context) => (await import('./read')).readAnsible(text, context),
};
