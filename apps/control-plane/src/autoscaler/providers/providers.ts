import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { HotseatError } from '#errors';
import { Settings, settingsSection } from '../../runtime/settings.js';
import type { Provider } from './provider.js';
import { readProviders } from './providers-file.js';

const SETTINGS = settingsSection({
  HOTSEAT_PROVIDERS: z.string().optional(),
  HOTSEAT_AGENT_URL: z.string().optional(),
});

/** The providers in the control plane's settings. The API can only choose among them by name. */
@Injectable()
export class Providers {
  readonly all: ReadonlyMap<string, Provider>;
  private readonly publicUrl?: string;
  private listening?: string;

  constructor(settings: Settings) {
    const { HOTSEAT_PROVIDERS, HOTSEAT_AGENT_URL } = settings.section(SETTINGS);
    this.all = readProviders(HOTSEAT_PROVIDERS, settings.environment);
    this.publicUrl = HOTSEAT_AGENT_URL;
  }

  /** Where new agents find the control plane; undefined until it listens. */
  get agentUrl(): string | undefined {
    return this.listening && (this.publicUrl ?? this.listening);
  }

  listeningOn(address: string): void {
    this.listening = address.replace(/^(0\.0\.0\.0|\[::\]):/, '127.0.0.1:');
  }

  get choices(): string {
    return `The control plane has: ${[...this.all.keys()].join(', ') || 'none'}. Providers are listed in the file that HOTSEAT_PROVIDERS names.`;
  }

  get(name: string): Provider {
    const provider = this.all.get(name);
    if (provider) return provider;
    const message = `there is no provider ${JSON.stringify(name.slice(0, 80))}. ${this.choices}`;
    throw new HotseatError('invalid-input', message);
  }
}
