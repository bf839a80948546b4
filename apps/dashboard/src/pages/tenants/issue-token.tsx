import { NativeSelect, Stack, TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import { api, bodyOf, type Schemas } from '../../api/index.js';
import { Failure, useAction } from '../../components/index.js';
import { FormButtons } from './form-buttons.js';
import { SecretDialog, type SecretFormProps } from './secret-dialog.js';

const DAY_SECONDS = 86_400;

const ROLES = [
  { value: 'tenant', label: 'Tenant: runs its own designs and jobs' },
  { value: 'agent', label: 'Agent: speaks for one board' },
  { value: 'admin', label: 'Admin: manages everything' },
];

const LIFETIMES = [
  { value: '1', label: 'In a day' },
  { value: '30', label: 'In 30 days' },
  { value: '90', label: 'In 90 days' },
  { value: '365', label: 'In a year' },
  { value: '', label: 'Never' },
];

interface Fields {
  role: Schemas['Token']['role'];
  holder: string;
  label: string;
  days: string;
}

const issueToken = ({ role, holder, label, days }: Fields) =>
  bodyOf(
    api.POST('/api/v1/tokens', {
      body: {
        role,
        holder: role === 'admin' ? undefined : holder.trim(),
        label,
        lifetimeSeconds: days ? Number(days) * DAY_SECONDS : undefined,
      },
    }),
  );

function TokenForm({ reveal, close }: SecretFormProps) {
  const form = useForm<Fields>({
    initialValues: { role: 'tenant', holder: '', label: '', days: '90' },
    validate: {
      holder: (holder, { role }) => (role === 'admin' || holder.trim() ? null : 'Give a name.'),
    },
  });
  const issue = useAction(issueToken);
  const { role } = form.values;
  return (
    <form onSubmit={form.onSubmit((fields) => issue.mutate(fields, { onSuccess: reveal }))}>
      <Stack>
        <NativeSelect label="Role" data={ROLES} data-autofocus {...form.getInputProps('role')} />
        {role !== 'admin' && (
          <TextInput
            label={role === 'agent' ? 'Board' : 'Tenant'}
            autoComplete="off"
            errorProps={{ role: 'alert' }}
            {...form.getInputProps('holder')}
          />
        )}
        <TextInput
          label="Label"
          description="Optional. Says where the token is used."
          autoComplete="off"
          {...form.getInputProps('label')}
        />
        <NativeSelect label="Expires" data={LIFETIMES} {...form.getInputProps('days')} />
        {issue.error && <Failure error={issue.error} />}
        <FormButtons label="Issue" pending={issue.isPending} close={close} />
      </Stack>
    </form>
  );
}

export const IssueToken = () => <SecretDialog label="Issue token" Form={TokenForm} />;
