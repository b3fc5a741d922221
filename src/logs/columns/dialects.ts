// What makers call things. Names are compared in lower case, without their unit, spaces or punctuation.

export const ROLES = [
  'time',
  'stepTime',
  'clock',
  'current',
  'voltage',
  'temperature',
  'ambient',
  'mode',
  'charge',
  'charged',
  'discharged',
  'minCell',
  'maxCell',
  'minTemperature',
  'maxTemperature',
  'power',
  'soc',
  'battery',
] as const;
export type Role = (typeof ROLES)[number];
export type Direction = 'charge' | 'discharge';

export interface Dialect {
  name: string;
  /** Matched against the whole header, in lower case. */
  signature: RegExp;
  /** The direction that the maker writes as positive. The data overrules it. */
  positive?: Direction;
  /** It may put rows of cycle and step totals between the records, which are then indented. */
  isLayered?: boolean;
  /** Names that come before the common ones, best first. */
  names?: Partial<Record<Role, string>>;
}

/** Each role's names, best first. Each is a regular expression for a whole name. */
export const COMMON_NAMES: Record<Role, string> = {
  time:
    'testtime totaltime cumulativetime progtime programtime runtime elapsedtime timeelapsed elapsed time timevec ' +
    't relativetime uptime seconds secs programmdauer (gesamt)?zeit',
  stepTime: 'steptime tstep schritt(dauer|zeit)',
  clock:
    'datetime dateandtime timestamp unixtime unixtimestamp epoch epochtime dpttime absolutetime realtime ' +
    'systemtime (date|time|datetime|timestamp)?(utc|local) tst? zeitstempel date datum last(changed|updated)(ts)?',
  current:
    'current (pack|battery|batt|bat|cell|terminal)current currentmeasured i iinst curr?(vec)? amps? amperes? ' +
    'i(pack|batt?|cell) (pack|batt?)i iavg strom a',
  voltage:
    'terminalvoltage voltage cellvoltage (pack|battery|batt|bat|total)voltage voltagemeasured v u ecell volts? ' +
    'vol(vec)? potential [vu](tot|total|pack|batt?|cell) (pack|batt?)v spannung',
  temperature:
    '(cell|battery|batt|bat|pack)temp(erature)?(mid)? temp(erature)?(battery|batt?|pack) ' +
    '(surface|skin)temp(erature)?(t?1)? temperature(measured)? ' +
    'tempr? t temperatur t(cell|batt?|surf) (aux)?temp(erature)?t?1 t1 (avg|mean)temp(erature)?',
  ambient: '(ambient|chamber|air|environment)temp(erature)? t(amb|ambient) ambient',
  mode: 'mode md state status steptype stepname command direction zustand',
  charge: 'ah netcapacity netcharge amphours? ahcounter',
  charged: 'charg(e|ing)capacity chg(ah|cap) ahin',
  discharged: 'discharg(e|ing)capacity dis(ah|cap) dchgcap ahout discharged|consumed',
  minCell: '(min|lowest)(cell)?(voltage|v) (cell)?(voltage|v)(cell)?min cellmin(voltage)? mincell vlow',
  maxCell: '(max|highest)(cell)?(voltage|v) (cell)?(voltage|v)(cell)?max cellmax(voltage)? maxcell vhigh',
  minTemperature: 'tmin tlow',
  maxTemperature: 'tmax thigh',
  power: '(pack|battery|batt?)power p(pack|batt?)',
  soc: 'soc stateofcharge',
  battery:
    '(battery|batt?|pack|module|bms|string|rack|veh|vehicle|car|device|slave)(id|no|nr|name|address|sn|serial(number)?) ' +
    'inst(ance)? vin serial(no|number)? device host(name)? topic',
};

/** Chinese titles: Neware's as its English exports have them, and the words of a BMS's. Longer ones come first. */
export const CHINESE_NAMES = new Map([
  ['总时间', 'Total Time'],
  ['测试时间', 'Test Time'],
  ['相对时间', 'Relative Time'],
  ['工步时间', 'Step Time'],
  ['绝对时间', 'Date'],
  ['荷电状态', 'SoC'],
  ['充放电状态', 'Status'],
  ['时间戳', 'Timestamp'],
  ['数据时间', 'Timestamp'],
  ['采集时间', 'Timestamp'],
  ['时间', 'Time'],
  ['日期', 'Date'],
  ['电流', 'Current'],
  ['电压', 'Voltage'],
  ['温度', 'Temperature'],
  ['工步类型', 'Step Type'],
  ['状态', 'Status'],
  ['功率', 'Power'],
  ['电池组', 'Pack'],
  ['电池', 'Battery'],
  ['单体', 'Cell'],
  ['电芯', 'Cell'],
  ['总', 'Total'],
  ['最高', 'Max'],
  ['最大', 'Max'],
  ['最低', 'Min'],
  ['最小', 'Min'],
  ['充电', 'Charge'],
  ['放电', 'Discharge'],
  ['环境', 'Ambient'],
  ['电机', 'Motor'],
  ['代号', 'Number'],
  ['序号', 'Number'],
  ['编号', 'Number'],
]);

export const DIALECTS: Dialect[] = [
  {
    name: 'Battery Data Format',
    signature: /(test|unix) time ?\/ ?s|(test|unix)_time_(milli)?second/,
    positive: 'charge',
  },
  { name: 'Arbin', signature: /data[ _]point.*test[ _]time/, positive: 'charge' },
  {
    name: 'Maccor',
    signature: /rec#|dpt time/,
    positive: 'charge',
    names: { time: 'testtime test', stepTime: 'steptime', mode: 'state md', temperature: 'temp1 aux1 evtemp' },
  },
  {
    name: 'BioLogic',
    signature: /(ecell|ewe|ece)>?\/m?v/,
    positive: 'charge',
    names: { voltage: 'ecell eweece ewe', charge: 'qqo' },
  },
  {
    name: 'Neware',
    signature:
      /datapoint|record (id|number|index|serial)|cumulative time|dchg\. cap|h:min:s\.ms|数据序号|记录序号|工步/,
    positive: 'charge',
    isLayered: true,
    names: { time: 'totaltime cumulativetime', stepTime: 'time relativetime', clock: 'date' },
  },
  {
    name: 'Digatron',
    signature: /prog time|ahaccu/,
    positive: 'charge',
    names: { temperature: 'logtempmid logtemp0*1', charge: 'ahaccu' },
  },
  { name: 'BaSyTec', signature: /dataset.*u\[v\]/, positive: 'charge', names: { mode: 'command' } },
  { name: 'Novonix', signature: /run time \(h\).*potential/, positive: 'charge' },
  {
    name: 'Gamry',
    signature: /\bpt t vf im\b/,
    positive: 'charge',
    names: { current: 'im', voltage: 'vf' },
  },
  {
    name: 'PyBaMM',
    signature: /current \[a\].*voltage \[v\]|voltage \[v\].*current \[a\]|x-averaged/,
    names: { temperature: '(volume|x)averagedcelltemperature' },
  },
  { name: 'generic', signature: /^/ },
];

export function directionOfMode(text: string): Direction | undefined {
  const mode = text.trim().toLowerCase();
  if (/^not?[\s_-]|(dis|en)abled|allowed/.test(mode)) return undefined;
  if (/^d$|^ela$|dis(?!ab|con)|dch|dsg|dsch|entlad|放电/.test(mode)) return 'discharge';
  return /^c$|cha(?!n)|chg|chrg|lad|充电/.test(mode) ? 'charge' : undefined;
}
