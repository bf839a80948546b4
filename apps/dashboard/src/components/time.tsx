import { useEffect, useState } from 'react';

const SECOND = 1000;
const MINUTE = 60 * SECOND;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;

/** "3.2 ms", "1.5 s", "4 min 10 s", "2 h 5 min", "3 d 4 h". */
export function formatDuration(ms: number): string {
  const two = (large: number, name: string, small: number, smallName: string): string => {
    const rest = Math.floor((ms % large) / small);
    return `${Math.floor(ms / large)} ${name}${rest ? ` ${rest} ${smallName}` : ''}`;
  };
  if (ms < SECOND) return `${Number(ms.toFixed(ms < 10 ? 1 : 0))} ms`;
  if (ms < MINUTE) return `${Number((ms / SECOND).toFixed(1))} s`;
  if (ms < HOUR) return two(MINUTE, 'min', SECOND, 's');
  return ms < DAY ? two(HOUR, 'h', MINUTE, 'min') : two(DAY, 'd', HOUR, 'h');
}

function ago(ms: number): string {
  if (ms < 5 * SECOND) return 'just now';
  const unit = [DAY, HOUR, MINUTE].find((length) => ms >= length) ?? SECOND;
  return `${formatDuration(ms - (ms % unit))} ago`;
}

function useNow(): number {
  const [now, setNow] = useState(Date.now);
  useEffect(() => {
    const timer = setInterval(() => setNow(Date.now()), 5 * SECOND);
    return () => clearInterval(timer);
  }, []);
  return now;
}

/** "5 min ago", with the date on hover; or the date itself, if `exact` or in the future. */
export function Time({ at, exact }: { at: string | null; exact?: boolean }) {
  const now = useNow();
  if (at === null) return '–';
  const date = new Date(at);
  const full = date.toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'medium' });
  const age = now - date.getTime();
  return (
    <time dateTime={at} title={full}>
      {exact || age < -MINUTE ? full : ago(age)}
    </time>
  );
}
