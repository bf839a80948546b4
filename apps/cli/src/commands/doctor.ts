import type { Command } from 'commander';
import type { JsonOption } from '../output.js';
import { withExample } from '../service/clients.js';
import { columns, print, printable } from '../service/printing.js';

async function doctor(options: JsonOption): Promise<void> {
  const { examineMachine } = await import('../doctor/machine.js');
  const { examineService } = await import('../doctor/service.js');
  const findings = [...(await examineMachine()), ...(await examineService())];
  print(options, findings, () =>
    [
      columns(
        ['check', 'status', 'detail'],
        findings.map(({ check, status, detail }) => [check, status, detail]),
      ),
      ...findings.flatMap(({ check, remedy }) => (remedy ? printable(`${check}: ${remedy}`) : [])),
    ].join('\n\n'),
  );
  if (findings.some(({ status }) => status === 'failed')) process.exitCode = 1;
}

export function register(program: Command): void {
  program
    .command('doctor')
    .description('check this installation and the way to the server; exit with 1 if a check fails')
    .option('--json', 'print [{check, status, detail, remedy}]')
    .addHelpText('after', withExample('hotseat doctor'))
    .action(doctor);
}
