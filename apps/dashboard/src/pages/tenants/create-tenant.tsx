import { Stack, TextInput } from '@mantine/core';
import { isNotEmpty, useForm } from '@mantine/form';
import { api, bodyOf } from '../../api/index.js';
import { useAction } from '../../components/index.js';
import { FormButtons } from './form-buttons.js';
import { SecretDialog, type SecretFormProps } from './secret-dialog.js';

function TenantForm({ reveal, close }: SecretFormProps) {
  const form = useForm({
    initialValues: { name: '' },
    validate: { name: isNotEmpty('Give the tenant a name.') },
  });
  const create = useAction((name: string) =>
    bodyOf(api.POST('/api/v1/tenants', { body: { name } })),
  );
  const submit = form.onSubmit(({ name }) =>
    create.mutate(name.trim(), {
      onSuccess: reveal,
      onError: ({ message }) => form.setFieldError('name', message),
    }),
  );
  return (
    <form onSubmit={submit}>
      <Stack>
        <TextInput
          label="Name"
          description="It starts with the default quota and one token."
          autoComplete="off"
          data-autofocus
          errorProps={{ role: 'alert' }}
          {...form.getInputProps('name')}
        />
        <FormButtons label="Create" pending={create.isPending} close={close} />
      </Stack>
    </form>
  );
}

export const CreateTenant = () => <SecretDialog label="Create tenant" Form={TenantForm} />;
