import type { Access, ConnectionParameters } from '../../model/connection';
import { InspectorError } from '../../model/inspector';
import { parametersOf, toSslMode } from './access';
import {
  describeParameter,
  type Environment,
  type ParameterName,
  parametersInVariables,
} from './parameters';
import { readService } from './service-file';

/**
 * A connection's parameters over those of its service, over the PG* variables, as libpq has it.
 * Throws an `InspectorError` that names one which cannot be honoured, and never shows its value.
 */
export class GatheredParameters {
  /** One sentence for each parameter that is not used. */
  readonly notes: string[] = [];
  private readonly given = new Map<string, { value: string; origin: string }>();

  constructor(access: Access, env: Environment) {
    const own = parametersOf(access);
    const variables = parametersInVariables(env);
    const { service, servicefile } = { ...variables, ...own };
    this.add(variables, (name) => `PG${describeParameter(name).variable}`);
    if (service) {
      this.add(readService(service, servicefile, env), (name) => `${name} of service "${service}"`);
    }
    this.add(own, (name) => name);
    for (const [name, { value }] of this.given) this.check(name, value);
  }

  get(name: ParameterName): string | undefined {
    return this.given.get(name)?.value;
  }

  /** The parameter as the user gave it, such as `PGSSLMODE`. */
  origin(name: string): string {
    return this.given.get(name)?.origin ?? name;
  }

  /** `refusal('port', 'must be a number')` */
  refusal(name: string, reason: string): InspectorError {
    return new InspectorError('unsupported', `Not connected: ${this.origin(name)} ${reason}.`);
  }

  private add(parameters: ConnectionParameters, originOf: (name: string) => string): void {
    for (const [name, value] of Object.entries(parameters)) {
      this.given.set(name, { value, origin: originOf(name) });
    }
    const mode = toSslMode(parameters.sslmode ?? 'prefer');
    if (parameters.requiressl === '1' && (mode === 'prefer' || mode === 'disable')) {
      this.given.set('sslmode', { value: 'require', origin: originOf('requiressl') });
    }
  }

  private check(name: string, value: string): void {
    const { values, unused } = describeParameter(name);
    if (unused) {
      this.notes.push(`The connection parameter ${this.origin(name)} is not used.`);
    } else if (values?.length === 0) {
      const reason = 'is not supported, and it may secure the connection or pick the server';
      throw this.refusal(name, `${reason}. Remove it to connect without it`);
    } else if (value === '') {
      throw this.refusal(name, 'has lost its value. Enter it again, or remove it');
    } else if (values && !values.includes(value)) {
      throw this.refusal(name, `can only be ${values.join(' or ')} in ORM Lens`);
    }
  }
}
