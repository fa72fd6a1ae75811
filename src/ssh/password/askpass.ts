// `sshm __askpass PID PROMPT`, which ssh runs through a script. It asks the sshm that started ssh.
import { writeSync } from 'node:fs';
import { connect } from 'node:net';
import { attempt } from '../../store/machine';

export interface Question {
  readonly login: number;
  /** Of the ssh that asks. */
  readonly pid: number;
  readonly prompt: string;
}

export interface Answer {
  /** One character per byte. */
  readonly password?: string;
  /** For ssh's stderr. */
  readonly message?: string;
}

/** Gives the exit code: 0 once the password is on stdout, which is a pipe to ssh. */
export function askpass([pid, prompt = '']: readonly string[]): Promise<number> {
  const { SSHM_ASKPASS_SOCKET: path = '', SSHM_ASKPASS_LOGIN: login } = process.env;
  const question: Question = { login: Number(login), pid: Number(pid), prompt };
  return new Promise((settle) => {
    if (!path) return settle(1);
    let text = '';
    const socket = connect(path).setEncoding('utf8');
    socket.write(`${JSON.stringify(question)}\n`);
    socket.on('error', () => {});
    socket.on('data', (more: string) => {
      text += more;
    });
    socket.on('close', () => {
      const { password, message } = attempt(() => JSON.parse(text) as Answer) ?? {};
      if (message) attempt(() => writeSync(2, `${message}\n`));
      settle(password && attempt(() => writeSync(1, Buffer.from(`${password}\n`, 'latin1'))) ? 0 : 1);
    });
  });
}
