import { existsSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { z } from 'zod';
import { InputError } from '../../src/files/errors.js';
import { readJson } from '../../src/files/json.js';
import { checkVersion, validate } from '../../src/files/validate.js';
import { fieldsSchema } from '../fields.js';
import { batterySchema } from '../live-battery.js';

const CONFIG_VERSION = 1;

/** No message here repeats the address, which may hold a password. */
const brokerUrl = z
  .string()
  .refine(
    (url) => !url.includes('@'),
    'it holds credentials. Put them in SHELLGAUGE_MQTT_USERNAME and SHELLGAUGE_MQTT_PASSWORD.',
  )
  .refine(
    (url) => /^(mqtts?|wss?):\/\/./.test(url) && URL.canParse(url),
    'it is no broker address. Write mqtt://HOST or mqtts://HOST:8883.',
  );

const configSchema = z.strictObject({
  format: z.literal('shellgauge-gateway'),
  version: z.literal(CONFIG_VERSION),
  broker: z.strictObject({
    url: brokerUrl,
    caFile: z.string().optional(),
    certFile: z.string().optional(),
    keyFile: z.string().optional(),
  }),
  input: z
    .strictObject({
      topic: z
        .string()
        .min(1)
        .refine((topic) => !topic.startsWith('$share/'), 'a shared subscription would miss samples. Remove $share/.')
        .regex(
          /^[^#+]*((?<=^|\/)\+(?=\/|$)[^#+]*)?$/,
          "expected a topic with at most one +, which stands for the battery's name",
        )
        .optional(),
      serial: z
        .strictObject({
          path: z.string(),
          baud: z.int().positive().default(115200),
          columns: z.array(z.string()).optional(),
        })
        .optional(),
      nameField: z.string().optional(),
    })
    .refine(
      ({ topic, serial }) => (topic === undefined) !== (serial === undefined),
      'it needs either a topic or a serial line. Give one.',
    ),
  fields: fieldsSchema,
  battery: batterySchema,
  outputPrefix: z
    .string()
    .regex(/^[^#+$\0][^#+\0]*$/, 'expected a topic without wildcards')
    .default('shellgauge'),
  stateFile: z.string().min(1),
  save_s: z.number().min(0.05).max(86_400).default(30),
  maxBatteries: z.int().min(1).max(100_000).default(1024),
  maxMessage_B: z
    .int()
    .min(64)
    .max(2 ** 20)
    .default(16384),
});
export type GatewayConfig = z.infer<typeof configSchema>;

/** Otherwise every line would be dropped. */
function checkColumns({ input, fields, battery }: GatewayConfig, path: string): void {
  const columns = input.serial?.columns;
  if (!columns) return;
  const place = `${path}: input.serial.columns`;
  if (battery.readings !== 'pack')
    throw new InputError(`${place}: columns cannot hold a list of cell voltages. Remove them, and send JSON lines.`);
  const needed = [fields.current?.name, fields.voltage?.name, fields.time?.name, input.nameField];
  const missing = needed.find((name) => name !== undefined && !columns.includes(name));
  if (missing) throw new InputError(`${place}: none is named "${missing}". Use the same names as in fields.`);
}

/** Otherwise the cells would be ignored, and the limits would not protect the weakest. */
function checkCellsAreRead({ series = 1, readings }: GatewayConfig['battery'], path: string): void {
  const place = `${path}: fields.cells: it would not be read`;
  if (readings === 'pack')
    throw new InputError(`${place}. Set battery.readings to "cells" or "extremes", or remove fields.cells.`);
  if (series === 1) throw new InputError(`${place} for one cell. Set battery.series, or remove fields.cells.`);
}

/** Files that it names are found from its own folder. */
export async function loadConfig(path: string): Promise<GatewayConfig> {
  const data = await readJson(path);
  checkVersion(data, CONFIG_VERSION, path);
  const config = validate(configSchema, data, path);
  const near = (file: string): string => resolve(dirname(path), file);
  const { broker, battery, input } = config;
  // A folder may well be named after a chemistry.
  const cellPath = near(battery.cell);
  if (existsSync(cellPath) && !statSync(cellPath).isDirectory()) battery.cell = cellPath;
  config.stateFile = near(config.stateFile);
  if (input.serial) input.serial.path = near(input.serial.path);
  for (const key of ['caFile', 'certFile', 'keyFile'] as const) broker[key] &&= near(broker[key]);
  if ((broker.caFile ?? broker.certFile) && !/^(mqtts|wss):/.test(broker.url)) {
    throw new InputError(
      `${path}: broker.url: certificates are given, but the address is not encrypted. Write mqtts://.`,
    );
  }
  if (!broker.certFile !== !broker.keyFile)
    throw new InputError(`${path}: broker: certFile and keyFile go together. Give both or neither.`);
  checkColumns(config, path);
  // The parsed configuration has this field by default.
  if ((data as GatewayConfig).fields.cells) checkCellsAreRead(battery, path);
  return config;
}
