// The battery's temperature is that of a probe which is on the battery, and plugged in.
import { median } from '../values/numbers.js';
import { findUnit } from '../values/units.js';
import { inUnit, type Column, type Columns } from './column.js';
import type { Role } from './dialects.js';
import type { Excerpt } from './excerpt.js';
import type { Offer, Picker } from './picker.js';
import { Standing } from './words.js';

type Probes = Pick<Columns, 'temperature' | 'minTemperature' | 'maxTemperature' | 'ambient'>;

/** An open or shorted input stays at an end of its range, or at a byte's. */
const RANGE_C = { least: -40, most: 85 };
const FULL_BYTE = 255;
/** With no unit, numbers in this range are kelvin. */
const KELVIN = { least: 220, most: 350 };
/** A probe that stays at 0 is believed if the surroundings are this near to it. */
const NEAR_ZERO_K = 3;
/** As `simulate` and `hil` write it: a temperature that was set, and may well be 0. */
const OWN_TITLE = 'temperature_C';

class ProbeChoice {
  private readonly dead: [probe: Offer, reading: number][] = [];
  private readonly ambient: Column | undefined;

  constructor(
    private readonly picker: Picker,
    private readonly excerpt: Excerpt,
  ) {
    this.ambient = this.live('ambient');
    this.dead.length = 0;
  }

  choose(): Probes {
    const { picker, ambient, dead } = this;
    const single = this.live('temperature');
    const [coldest, hottest] = picker.isGiven('temperature')
      ? []
      : [this.live('minTemperature'), this.live('maxTemperature')];
    const isPair =
      coldest && hottest && (picker.isGiven('minTemperature') || !(single && single.rank >= Standing.battery));
    const probes = isPair
      ? { minTemperature: coldest, maxTemperature: hottest }
      : { temperature: single ?? coldest ?? hottest };
    const used = probes.temperature ?? coldest;
    if (dead.length > 0) this.reportDead(used);
    else if (!used) this.reportForeign();
    if (used?.unitFrom === 'nobody' && /\(\s*[?\ufffd]+\s*\)$/.test(used.title)) {
      picker.notes.push(`temperature: the unit of "${used.title}" is unreadable, and ${used.unit.name} is assumed`);
    }
    return { ...probes, ambient };
  }

  /** The best of a role's probes that is plugged in. One that the user named is taken as it is. */
  private live(role: Role): Offer | undefined {
    const { picker } = this;
    const least = picker.table.isCrowded && role !== 'ambient' ? Standing.battery : Standing.unitOnly;
    const offers = picker
      .offers(role)
      .filter(({ rank }) => rank >= least)
      .map((offer) => this.inLikelyUnit(offer));
    return offers.find((offer) => {
      const reading = this.stuckReading(offer);
      if (reading === undefined) return true;
      if (
        picker.isGiven(role) ||
        (offer.title === OWN_TITLE && offers.length === 1 && Math.abs(reading) < KELVIN.least)
      ) {
        offer.usual = inUnit(reading, offer.unit);
        if (!picker.isGiven(role))
          picker.notes.push(
            `temperature: "${offer.title}" is ${reading} throughout. ` +
              'If that is a probe which is unplugged, pass --column temperature=none',
          );
        return true;
      }
      this.dead.push([offer, reading]);
      return false;
    });
  }

  private inLikelyUnit(offer: Offer): Offer {
    const typical = this.excerpt.typical(offer);
    const isKelvin = offer.unitFrom === 'nobody' && typical > KELVIN.least && typical < KELVIN.most;
    return isKelvin ? { ...offer, unit: findUnit('temperature', 'K')! } : offer;
  }

  /** The number at which an unplugged probe stays, NaN if it has none, or nothing if the probe is live. */
  private stuckReading(probe: Offer): number | undefined {
    const { values } = this.excerpt.raw(probe);
    if (values.some((value) => value !== values[0])) return undefined;
    const [number = NaN] = values;
    const value_C = inUnit(number, probe.unit);
    const { ambient } = this;
    const ambient_C = ambient ? inUnit(median(this.excerpt.raw(ambient).values), ambient.unit) : NaN;
    const isConfirmed = Math.abs(ambient_C - value_C) <= NEAR_ZERO_K;
    const isOnScale = number !== 0 && number !== FULL_BYTE && value_C > RANGE_C.least && value_C < RANGE_C.most;
    if (isConfirmed) probe.usual = value_C;
    return isOnScale || isConfirmed ? undefined : number;
  }

  private reportDead(used: Column | undefined): void {
    const { picker, dead } = this;
    const [[probe, reading]] = dead;
    const others = dead.length > 1 ? `, like ${dead.length - 1} more` : '';
    const finding = `"${probe.title}" ${Number.isNaN(reading) ? 'is empty' : `stays at ${reading}`}${others}, as if unplugged`;
    if (used) picker.notes.push(`temperature: ${finding}, so "${used.title}" is used`);
    else if (Number.isNaN(reading)) picker.notes.push(`temperature: ${finding}`);
    else
      picker.doubts.push(
        `${finding}, so it is not used. If the reading is true, pass ${picker.flag('temperature', probe)}`,
      );
  }

  private reportForeign(): void {
    const { picker } = this;
    const other = picker.offers('temperature').find((offer) => this.stuckReading(offer) === undefined);
    if (!other) return;
    picker.notes.push(
      `temperature: "${other.title}" is not taken for the battery's. If it is, pass ${picker.flag('temperature', other)}`,
    );
  }
}

export const chooseProbes = (picker: Picker, excerpt: Excerpt): Probes => new ProbeChoice(picker, excerpt).choose();
