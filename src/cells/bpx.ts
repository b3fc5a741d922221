import { basename } from 'node:path';
import { InputError } from '../files/errors.js';
import { validate } from '../files/validate.js';
import { ageCell } from './ageing.js';
import { bpxSchema, type Bpx, type BpxParticle } from './bpx-schema.js';
import { compileCurve, curveSchema, linspace, type Curve } from './curve.js';
import { assumedRatings, CELL_FORMAT, CELL_VERSION, SIDES } from './schema.js';
import type { CellParticle, CellThermal, CellTransport, PhysicalCell, Side } from './schema.js';

const SECTION = { negative: 'Negative electrode', positive: 'Positive electrode' } as const;
const BRANCHES = ['lithiation', 'delithiation'] as const;
const STILL_AIR_W_M2_K = 10;
const USUAL_SALT_MOL_M3 = 1000;

const userBranchKey = (side: Side, branch: string): string => `${SECTION[side]} ${branch} OCP [V]`;

/** Turns one BPX document into a cell, noting each thing that it has to assume. */
class BpxImport {
  private readonly parameters: Bpx['Parameterisation'];

  constructor(
    private readonly bpx: Bpx,
    private readonly source: string,
    private readonly note: (text: string) => void,
  ) {
    this.parameters = bpx.Parameterisation;
  }

  cell(): PhysicalCell {
    const { Header: header } = this.bpx;
    const { Cell: cell } = this.parameters;
    const ratings = assumedRatings(cell['Nominal cell capacity [A.h]']);
    const used = SIDES.flatMap((side) => BRANCHES.map((branch) => userBranchKey(side, branch)));
    const unused = Object.keys(this.parameters['User-defined'] ?? {}).filter((key) => !used.includes(key));
    if (unused.length > 0) this.note(`user-defined values not used: ${unused.join(', ')}`);
    this.note(`BPX has no current ratings: assuming ${ratings.maxDischarge_A} A out and ${ratings.maxCharge_A} A in`);
    if (cell['Reference temperature [K]'] === undefined) this.note('no reference temperature: assuming 25 C');
    return this.degraded({
      format: CELL_FORMAT,
      version: CELL_VERSION,
      kind: 'physical',
      name: basename(this.source).replace(/\.json$/i, ''),
      description: header.Title ?? '',
      source: header.References ?? header.Description ?? '',
      nominalCapacity_Ah: cell['Nominal cell capacity [A.h]'],
      limits: {
        minVoltage_V: cell['Lower voltage cut-off [V]'],
        maxVoltage_V: cell['Upper voltage cut-off [V]'],
        ...ratings,
      },
      thermal: this.thermal(),
      zones: 1,
      referenceTemperature_C: (cell['Reference temperature [K]'] ?? 298.15) - 273.15,
      area_m2: cell['Electrode area [m2]'] * cell['Number of electrode pairs connected in parallel to make a cell'],
      seriesResistance_ohm: 0,
      negative: this.electrode('negative'),
      positive: this.electrode('positive'),
      transport: this.transport(),
    });
  }

  private required<Value>(value: Value | undefined, path: string): Value {
    if (value === undefined) throw new InputError(`${this.source}: ${path}: missing. Add it.`);
    return value;
  }

  private electrode(side: Side): PhysicalCell[Side] {
    const electrode = this.parameters[SECTION[side]];
    const named: [string, BpxParticle][] =
      'Particle' in electrode ? Object.entries(electrode.Particle) : [[side, electrode]];
    return {
      thickness_m: electrode['Thickness [m]'],
      particles: named.map(([name, particle]) => this.particle(side, name, particle)),
    };
  }

  private particle(side: Side, name: string, particle: BpxParticle): CellParticle {
    const [low, high] = [particle['Minimum stoichiometry'], particle['Maximum stoichiometry']];
    return {
      name,
      radius_m: particle['Particle radius [m]'],
      // a = 3 eps / R
      volumeFraction: (particle['Surface area per unit volume [m-1]'] * particle['Particle radius [m]']) / 3,
      maxConcentration_mol_m3: particle['Maximum concentration [mol.m-3]'],
      emptyStoichiometry: side === 'negative' ? low : high,
      fullStoichiometry: side === 'negative' ? high : low,
      ...this.potential(side, particle),
      entropic_V_K: particle['Entropic change coefficient [V.K-1]'] ?? 0,
      diffusivity_m2_s: particle['Diffusivity [m2.s-1]'],
      diffusivityActivation_J_mol: particle['Diffusivity activation energy [J.mol-1]'] ?? 0,
      rateConstant_mol_m2_s: particle['Reaction rate constant [mol.m-2.s-1]'],
      rateActivation_J_mol: particle['Reaction rate constant activation energy [J.mol-1]'] ?? 0,
      filmResistance_ohm_m2: 0,
    };
  }

  /** Two branches become their mean and half their gap. */
  private potential(side: Side, particle: BpxParticle): { ocp_V: Curve; hysteresis_V?: Curve } {
    const curves = BRANCHES.map((branch) => {
      const key = userBranchKey(side, branch);
      const userDefined = this.parameters['User-defined']?.[key];
      return particle[`OCP (${branch}) [V]`] ?? validate(curveSchema.optional(), userDefined, `${this.source}: ${key}`);
    });
    if (curves.every((curve) => curve === undefined)) return { ocp_V: particle['OCP [V]'] };
    const [lithiation, delithiation] = curves.map((curve, i) =>
      compileCurve(this.required(curve, `Parameterisation.${SECTION[side]}.OCP (${BRANCHES[i]}) [V]`)),
    );
    const x = linspace(0, 1, 2001).filter((at) => Number.isFinite(lithiation(at) + delithiation(at)));
    return {
      ocp_V: { x, y: x.map((at) => (lithiation(at) + delithiation(at)) / 2) },
      hysteresis_V: { x, y: x.map((at) => Math.max(0, delithiation(at) - lithiation(at)) / 2) },
    };
  }

  private transport(): CellTransport | null {
    if (this.bpx.Header.Model === 'SPM' && !this.parameters.Electrolyte) return null;
    const electrolyte = this.required(this.parameters.Electrolyte, 'Parameterisation.Electrolyte');
    const separator = this.required(this.parameters.Separator, 'Parameterisation.Separator');
    const pores = (side: Side): CellTransport[Side] => {
      const read = (key: 'Porosity' | 'Transport efficiency' | 'Conductivity [S.m-1]'): number =>
        this.required(this.parameters[SECTION[side]][key], `Parameterisation.${SECTION[side]}.${key}`);
      return {
        porosity: read('Porosity'),
        transportEfficiency: read('Transport efficiency'),
        conductivity_S_m: read('Conductivity [S.m-1]'),
      };
    };
    return {
      electrolyte: {
        concentration_mol_m3: this.salt(electrolyte['Initial concentration [mol.m-3]']),
        transferenceNumber: electrolyte['Cation transference number'],
        conductivity_S_m: electrolyte['Conductivity [S.m-1]'],
        conductivityActivation_J_mol: electrolyte['Conductivity activation energy [J.mol-1]'] ?? 0,
        diffusivity_m2_s: electrolyte['Diffusivity [m2.s-1]'],
        diffusivityActivation_J_mol: electrolyte['Diffusivity activation energy [J.mol-1]'] ?? 0,
      },
      negative: pores('negative'),
      separator: {
        thickness_m: separator['Thickness [m]'],
        porosity: separator.Porosity,
        transportEfficiency: separator['Transport efficiency'],
      },
      positive: pores('positive'),
    };
  }

  /** `own` is where versions 0.x have it, and must. */
  private salt(own: number | undefined): number {
    const given = this.bpx.State?.['Initial conditions']?.['Initial electrolyte concentration [mol.m-3]'] ?? own;
    if (given !== undefined || String(this.bpx.Header.BPX).startsWith('0')) {
      return this.required(given, 'Parameterisation.Electrolyte.Initial concentration [mol.m-3]');
    }
    this.note(`no initial electrolyte concentration in State: assuming ${USUAL_SALT_MOL_M3} mol/m3`);
    return USUAL_SALT_MOL_M3;
  }

  private thermal(): CellThermal | null {
    const { Cell: cell } = this.parameters;
    const heatCapacity_J_K =
      (cell['Volume [m3]'] ?? 0) * (cell['Density [kg.m-3]'] ?? 0) * (cell['Specific heat capacity [J.K-1.kg-1]'] ?? 0);
    const surface_m2 = cell['External surface area [m2]'];
    if (!heatCapacity_J_K || !surface_m2) return null;
    const cooling_W_m2_K = this.bpx.State?.['Thermal environment']?.['Heat transfer coefficient [W.m-2.K-1]'];
    // An insulated cell is given a trace of cooling, so that its resistance is finite.
    const skinToAmbient_K_W = 1 / (Math.max(cooling_W_m2_K ?? STILL_AIR_W_M2_K, 1e-6) * surface_m2);
    return { heatCapacity_J_K, skinToAmbient_K_W, coreToSkin_K_W: 0, diffusionHeat: false };
  }

  private degraded(cell: PhysicalCell): PhysicalCell {
    const degradation = this.bpx.State?.Degradation;
    if (!degradation) return cell;
    const [lostNegative, lostPositive] = SIDES.map((side) => {
      const key = `LAM: ${SECTION[side]}` as const;
      const lost = degradation[key] ?? 0;
      if (typeof lost === 'number') return lost;
      return cell[side].particles.map(({ name }) => this.required(lost[name], `State.Degradation.${key}.${name}`));
    });
    return ageCell(cell, { lostLithium: degradation.LLI ?? 0, lostNegative, lostPositive });
  }
}

export function importBpx(data: unknown, source: string, note: (text: string) => void): PhysicalCell {
  return new BpxImport(validate(bpxSchema, data, source), source, (text) => note(`${source}: ${text}.`)).cell();
}
