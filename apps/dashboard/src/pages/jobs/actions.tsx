import { api } from '../../api/index.js';
import { ConfirmedAction } from '../../components/index.js';
import { hasEnded, nameOf, pathOf, type Job } from './job.js';
import { Migrate } from './migrate.js';

/** Buttons are disabled and not removed, so that a live update never closes an open dialog. */
export function JobActions({ job }: { job: Job }) {
  const name = nameOf(job);
  const ended = hasEnded(job);
  const path = pathOf(job.id);
  return (
    <>
      <ConfirmedAction
        label="Suspend"
        title={`Suspend ${name}?`}
        done={`${name} is being suspended.`}
        button={{ disabled: ended || job.held }}
        run={() => api.POST('/api/v1/jobs/{id}/suspend', path)}
      >
        Its state is saved and its slot is freed. It stays off the fleet until it is resumed.
      </ConfirmedAction>
      <ConfirmedAction
        label="Resume"
        title={`Resume ${name}?`}
        done={`${name} may run again.`}
        button={{ disabled: ended || !(job.held || job.asleep) }}
        run={() => api.POST('/api/v1/jobs/{id}/resume', path)}
      >
        It goes on from where it stopped, as soon as it gets a slot. It may preempt another job for
        one.
      </ConfirmedAction>
      <Migrate job={job} />
      <ConfirmedAction
        label="Cancel job"
        title={`Cancel job ${name}?`}
        done={`${name} is cancelled.`}
        danger
        button={{ disabled: ended }}
        run={() => api.POST('/api/v1/jobs/{id}/cancel', path)}
      >
        It ends now, and cannot be resumed.
      </ConfirmedAction>
    </>
  );
}
