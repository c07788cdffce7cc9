import type { Abstract } from '@nestjs/common';

/** What exists before the Nest application does, such as its settings and connections. Each is found by its class. */
export class StartupObjects {
  constructor(private readonly objects: readonly object[]) {}

  get<T>(type: Abstract<T>): T {
    const found = this.objects.find((object) => object instanceof type);
    if (!found) throw new Error(`No ${type.name} was made at start-up.`);
    return found as T;
  }

  with(...more: object[]): StartupObjects {
    return new StartupObjects([...this.objects, ...more]);
  }
}
