import { describe, expect, test } from 'vitest';
import { byMode, expectExperiment, hms, iso, joined, reader, ROWS, stamp, START_MS } from './support.js';

const read = reader();
const US = 'MM/DD/YYYY hh:mm:ss';
const science = (value) => value.toExponential(9).replace(/e([-+])/, 'E$100');

/** `head` ends with the header. Its fields, here between bars, are joined as the rows' are. */
function exported(head, fields, separator = ',') {
  return `${head.replaceAll('|', separator)}\n${joined(ROWS.map(fields), separator)}`;
}

const EXPORTS = {
  'Battery Data Format': {
    labels: exported(
      'Test Time / s|Voltage / V|Current / A|Ambient Temperature / degC|Surface Temperature / degC',
      (r) => [r.t, r.v, -r.i, 20, r.c],
    ),
    'machine names': exported(
      'unix_time_second|test_time_millisecond|voltage_volt|current_ampere|step_time_second|temperature_t1_celsius',
      (r) => [START_MS / 1000 + r.t, 1000 * r.t, r.v, -r.i, r.stepTime, r.c],
    ),
  },
  PyBaMM: {
    'time in two units': exported(
      'Time [h]|Time [s]|Current [A]|Voltage [V]|Discharge capacity [A.h]|X-averaged cell temperature [K]|Cycle|Step',
      (r) => [r.t / 3600, r.t, r.i, r.v, r.drawn_Ah, r.c + 273.15, 0, r.step],
    ),
    'other voltages': exported(
      '|Time [min]|Battery open-circuit voltage [V]|Terminal voltage [V]|Current [A]|Cell temperature [C]',
      (r) => [r.n, r.t / 60, 3.9, r.v, r.i, r.c],
    ),
  },
  Arbin: {
    'MITS 4': exported(
      'Data_Point|Test_Time(s)|Date_Time|Step_Time(s)|Current(A)|Voltage(V)|dV/dt(V/s)|Temperature (C)_1',
      (r) => [r.n, r.t, stamp(r.t, US), r.stepTime, -r.i, r.v, 0, r.c],
    ),
    'MITS 8, with a second voltage': exported(
      'Data Point|Date Time|Test Time (s)|Current (A)|Voltage (V)|Aux_Voltage_1 (V)|Aux_Temperature_1 (℃)',
      (r) => [r.n, `\t${stamp(r.t, US)}.250`, r.t, -r.i, r.v, 0.1, r.c],
    ),
    'no units': exported('Data_Point|Test_Time|DateTime|Step_Time|Current|Voltage|Temperature', (r) => {
      return [r.n, r.t, START_MS / 1000 + r.t, '', -r.i, r.v, r.c];
    }),
  },
  Maccor: {
    'unsigned, in minutes': exported(
      "Today's Date 02/01/2024|Filename:|a.001\nRec#|Step|Test (Min)|Step (Min)|Amps|Volts|State|DPt Time|Temp 1",
      (r) => [r.n, r.step, r.t / 60, r.stepTime / 60, Math.abs(r.i), r.v, byMode(r, ...'DCR'), stamp(r.t, US), r.c],
      '\t',
    ),
    'days with a clock': exported(
      'Rec|Cycle P|TestTime|StepTime|Current [A]|Voltage [V]|MD|DPT Time|Aux1 [C]',
      (r) => {
        const times = [`  3d ${hms(r.t)}.00`, `  0d ${hms(r.stepTime)}.00`];
        return [r.n, 0, ...times, Math.abs(r.i), r.v, byMode(r, ...'DCR'), stamp(r.t, US), r.c];
      },
      '\t',
    ),
    milliamperes: exported('Rec#|Test (Hr)|mAmp-hr|mAmps|Volts|State|Temp 1', (r) => {
      return [r.n, r.t / 3600, 0, 1000 * Math.abs(r.i), r.v, byMode(r, ...'DCR'), r.c];
    }),
    'signed CSV': exported(
      'Date of Test:|31-Jan-24 11:50:00 PM\nRec|Test Time (sec)|Step Time (sec)|Current|Voltage|DPT Time|Temp 1',
      (r) => [r.n, r.t, r.stepTime, -r.i, r.v, stamp(r.t, 'DD-MMM-YY h:mm:ss AP'), r.c],
    ),
  },
  BioLogic: {
    'EC-Lab, with decimal commas': exported(
      'EC-Lab ASCII FILE\nNb header lines : 5\nSafety limits : voltage, current, time\n\n' +
        'mode|I Range|time/s|control/V/mA|<Ewe>/V|<I>/mA|(Q-Qo)/mA.h|Temperature/°C|',
      (r) => [1, 41, ...[r.t, 0, r.v, -1000 * r.i, -1000 * r.drawn_Ah, r.c].map((x) => science(x).replace('.', ','))],
      '\t',
    ),
    'three electrodes': exported(
      'time/s|Ewe/V|Ece/V|Ewe-Ece/V|I/mA|Temperature/°C',
      (r) => [r.t, r.v + 0.1, 0.1, r.v, -1000 * r.i, r.c],
      '\t',
    ),
    'dates under time/s': exported(
      'Ns|time/s|Ecell/V|I/mA|step time/s|Temperature/°C',
      (r) => [r.step, `${stamp(r.t, US)}.7070`, r.v, -1000 * r.i, r.stepTime, r.c],
      '\t',
    ),
  },
  Neware: {
    'BTS 8': exported('DataPoint|Step Type|Time|Total Time|Current(mA)|Voltage(V)|Date|T1(℃)', (r) => {
      const type = byMode(r, 'CC DChg', 'CC Chg', 'Rest');
      return [r.n, type, hms(r.stepTime), hms(86000 + r.t), -1000 * r.i, r.v, stamp(r.t, 'YYYY-MM-DD hh:mm:ss'), r.c];
    }),
    'BTS 7, with a step time and a date': exported(
      'Record Index|Status|Cur(mA)|Voltage(V)|Relative Time(h:min:s.ms)|Absolute Time|Temperature(C)',
      (r) => [r.n, byMode(r, 'CC_DChg', 'CC_Chg', 'Rest'), -1000 * r.i, r.v, `${hms(r.stepTime)}.000`, iso(r.t), r.c],
    ),
    'cycle, step and record layers': exported(
      'Cycle ID|Cap_Chg(mAh)|Cap_DChg(mAh)|Efficiency|Energy|Mid Voltage(V)\n|Step ID|Step Name|Step Time|Cap|End\n' +
        '||Record ID|Time(H:M:S:ms)|Vol(mV)|Cur(mA)|Temperature(C)\n1|250|333|75|1.2|3.8',
      (r) => {
        const totals = r.stepTime === 10 ? `,${r.step + 1},CC,00:10:00:000,333,3800\n` : '';
        return [totals, '', r.n, `${hms(r.stepTime)}:000`, 1000 * r.v, -1000 * r.i, r.c];
      },
    ),
  },
  Digatron: {
    'a row of units': exported(
      '\nBattery Name|test\n\nStep|Status|Step Time|Prog Time|Voltage|Current|AhAccu|LogTemp001|\n' +
        '[]|[]|[ss.xxx]|[ss.xxx]|[V]|[mA]|[Ah]|[T1]|',
      (r) => [r.step, byMode(r, 'DCH', 'CHA', 'PAU'), r.stepTime, r.t, r.v, -1000 * r.i, -r.drawn_Ah, r.c, ''],
    ),
    'clock times': exported(
      'Time Stamp|Step Time|Prog Time|Voltage|Current|Temperature\n|[hh:mm:ss.xxx]|[hh:mm:ss.xxx]|[V]|[A]|[C]',
      (r) => [stamp(r.t, 'MM/DD/YYYY h:mm:ss AP'), `${hms(r.stepTime)}.000`, `${hms(r.t)}.000`, r.v, -r.i, r.c],
    ),
    German: exported(
      'Schritt|Zustand|Schrittdauer|Programmdauer|Spannung|Strom|AhAccu|Temperatur',
      (r) => [r.step, byMode(r, 'ELA', 'LAD', 'PAU'), hms(r.stepTime), hms(r.t), r.v, -r.i, -r.drawn_Ah, r.c],
      ';',
    ).replaceAll('.', ','),
  },
  BaSyTec: Object.fromEntries(
    ['\t', ',', ' '].map((separator) => [
      `hours, with ${JSON.stringify(separator)} between fields`,
      exported(
        '~Resultfile\n~Name of Test: time and current\n~\n~Time[h]|DataSet|t-Set[h]|Command|U[V]|I[A]|Ah[Ah]|T1[°C]',
        (r) => [r.t / 3600, r.n, 0, byMode(r, 'Discharge', 'Charge', 'Pause'), r.v, -r.i, -r.drawn_Ah, r.c],
        separator,
      ),
    ]),
  ),
  Novonix: {
    'a protocol above the data': exported(
      '[Summary]\nNovonix\n[Protocol]\n[0: Charge: Time (h)|Current (A)|Voltage (V)]\n[End Protocol]\n[Data]\n' +
        'Date and Time|Step Type|Run Time (h)|Current (A)|Potential (V)|Circuit Temperature (°C)|Temperature (°C)',
      (r) => [stamp(r.t, 'MM/DD/YYYY h:mm:ss AP'), 7, r.t / 3600, -r.i, r.v, 40, r.c],
    ),
  },
  generic: {
    'a BMS with epoch milliseconds': exported('timestamp|packVoltage|packCurrent|chargeCurrentLimit|battTemp', (r) => {
      return [START_MS + 1000 * r.t, r.v, -r.i, 50, r.c];
    }),
    'a remark after a unit': exported('t [s]|I [A]|U [V] for cycle 3|temp [C]', (r) => [r.t, r.i, r.v, r.c]),
    'date and time apart': exported('Date|Time|U|I|T', (r) => {
      return [stamp(r.t, 'DD.MM.YYYY'), stamp(r.t, 'hh:mm:ss'), r.v, r.i, r.c];
    }),
    'a microcontroller': exported('millis|vbat_mV|ibat_mA|temp_F', (r) => {
      return [1000 * r.t, 1000 * r.v, 1000 * r.i, 1.8 * r.c + 32];
    }),
    'the direction beside a control mode': exported('Time|Mode|Action|Current|Voltage|Temp', (r) => {
      return [r.t, 'CC', byMode(r, 'Discharging', 'Charging', 'Idle'), Math.abs(r.i), r.v, r.c];
    }),
  },
};

describe.each(Object.entries(EXPORTS))('%s', (maker, forms) => {
  test.each(Object.entries(forms))('%s', async (_form, text) => {
    const result = await read(text);
    expectExperiment(result);
    expect(result.log.describe()[0]).toContain(`${maker} log`);
    expect([...result.log.warnings, ...result.log.oddities.describe()]).toEqual([]);
  });
});
