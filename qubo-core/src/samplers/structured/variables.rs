//! The things that move: single bits, dials and grids.

use foldhash::HashMap;

use super::grid::Grid;
use crate::qubo::{Bit, Code, Constraint, Group, Number, Structure};
use crate::random::Random;

/// Bits that together spell a level.
pub(super) struct Dial<'a> {
    pub(super) top: u64,
    pub(super) spelling: Spelling<'a>,
}

pub(super) enum Spelling<'a> {
    Weighted(&'a Number, &'a [i64]),
    Wall(&'a Number),
    /// A bit for each level.
    OneHot(Vec<Bit>),
}

impl<'a> Dial<'a> {
    fn new(number: &'a Number) -> Self {
        let spelling = match &number.code {
            Code::Weighted(weights) => Spelling::Weighted(number, weights),
            Code::DomainWall { .. } => Spelling::Wall(number),
            Code::OneHot { .. } => Spelling::OneHot(number.bits().map(|bit| bit as Bit).collect()),
        };
        let top = number.top();
        Self { top, spelling }
    }

    pub(super) fn bits(&self) -> Vec<Bit> {
        match &self.spelling {
            Spelling::Weighted(number, _) | Spelling::Wall(number) => {
                number.bits().map(|bit| bit as Bit).collect()
            }
            Spelling::OneHot(bits) => bits.clone(),
        }
    }

    pub(super) fn read(&self, state: &[bool]) -> u64 {
        match &self.spelling {
            Spelling::Weighted(number, _) | Spelling::Wall(number) => number.read(state),
            Spelling::OneHot(bits) => {
                (bits.iter().position(|&bit| state[bit as usize])).unwrap_or(0) as u64
            }
        }
    }

    pub(super) fn write(&self, level: u64, state: &mut [bool]) {
        match &self.spelling {
            Spelling::Weighted(number, _) | Spelling::Wall(number) => number.write(level, state),
            Spelling::OneHot(bits) => {
                for (place, &bit) in bits.iter().enumerate() {
                    state[bit as usize] = place as u64 == level;
                }
            }
        }
    }

    /// `level + step`, if there is such a level.
    #[inline]
    pub(super) fn step(&self, level: u64, step: i64) -> Option<u64> {
        level.checked_add_signed(step).filter(|&to| to <= self.top)
    }
}

/// The variable that a bit belongs to.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Owner {
    Single,
    Dial {
        dial: u32,
        place: u32,
    },
    Grid {
        grid: u32,
        position: u32,
        item: u32,
    },
    /// A follower, or a bit that has one value only.
    None,
}

pub(super) struct Variables<'a> {
    pub(super) singles: Vec<Bit>,
    /// Those that move come first, then the quotient and remainder of each tie.
    pub(super) dials: Vec<Dial<'a>>,
    pub(super) free_dials: usize,
    pub(super) grids: Vec<Grid>,
    pub(super) owners: Vec<Owner>,
    /// Decision bits that constraints leave one value, with that value.
    pub(super) fixed: Vec<(Bit, bool)>,
    /// For each constraint, whether every move keeps it.
    pub(super) implied: Vec<bool>,
}

impl<'a> Variables<'a> {
    /// Constraints that ask for exactly one of some bits become dials and grids, as far as they do
    /// not overlap and `is_firm` lets them.
    pub(super) fn new(structure: &'a Structure, is_firm: impl Fn(&Constraint) -> bool) -> Self {
        let mut owners = vec![Owner::Single; structure.decision_bits];
        owners.resize(structure.num_bits(), Owner::None);
        let mut variables = Self {
            singles: Vec::new(),
            dials: Vec::new(),
            free_dials: 0,
            grids: Vec::new(),
            owners,
            fixed: Vec::new(),
            implied: vec![false; structure.constraints.len()],
        };
        for group in &structure.groups {
            variables.owners[group.bits()].fill(Owner::None);
            match group {
                Group::Number(number) if number.top() > 0 => variables.add_dial(Dial::new(number)),
                Group::Permutation(p) if p.size > 1 => {
                    let cells = group.bits().map(|bit| bit as Bit).collect();
                    variables.add_grid(Grid::new(p.size, cells));
                }
                _ => {}
            }
        }
        let choices: Vec<(usize, &[Bit])> = (structure.constraints.iter().enumerate())
            .filter(|(_, c)| asks_for_one(c) && is_firm(c))
            .map(|(index, c)| (index, c.form.bits()))
            .collect();
        variables.adopt(&choices);
        if !variables.dials.is_empty() {
            variables.narrow(structure);
        }
        variables.find_chains(structure);
        variables.free_dials = variables.dials.len();
        let followers = (structure.channels.iter()).flat_map(|tie| [&tie.quotient, &tie.remainder]);
        variables.dials.extend(followers.map(Dial::new));
        variables.singles = (0..structure.decision_bits as Bit)
            .filter(|&bit| variables.owners[bit as usize] == Owner::Single)
            .collect();
        variables
    }

    pub(super) fn add_dial(&mut self, new: Dial<'a>) {
        let dial = self.dials.len() as u32;
        for (place, bit) in (0..).zip(new.bits()) {
            self.owners[bit as usize] = Owner::Dial { dial, place };
        }
        self.dials.push(new);
    }

    fn add_grid(&mut self, grid: Grid) {
        self.grids.push(grid);
        self.own_cells(self.grids.len() - 1);
    }

    fn own_cells(&mut self, index: usize) {
        for (bit, position, item) in self.grids[index].cells() {
            let (grid, position, item) = (index as u32, position as u32, item as u32);
            self.owners[bit as usize] = Owner::Grid {
                grid,
                position,
                item,
            };
        }
    }

    fn find_chains(&mut self, structure: &Structure) {
        for index in 0..self.grids.len() {
            let cell = |bit: Bit| match self.owners[bit as usize] {
                Owner::Grid {
                    grid,
                    position,
                    item,
                } if grid as usize == index => Some((position as usize, item as usize)),
                _ => None,
            };
            self.grids[index].find_chain(&structure.table, cell);
            self.own_cells(index);
        }
    }

    /// Makes dials of disjoint `choices`, then joins those that further choices cross into grids.
    fn adopt(&mut self, choices: &[(usize, &[Bit])]) {
        let mut crossing = Vec::new();
        for &(constraint, bits) in choices {
            if (bits.iter()).all(|&bit| self.owners[bit as usize] == Owner::Single) {
                self.implied[constraint] = true;
                let (top, spelling) = (bits.len() as u64 - 1, Spelling::OneHot(bits.to_vec()));
                self.add_dial(Dial { top, spelling });
            } else {
                crossing.push((constraint, bits));
            }
        }
        let mut columns_of: HashMap<Vec<u32>, Vec<(usize, &[Bit])>> = HashMap::default();
        let mut joined = vec![false; self.dials.len()];
        for (constraint, bits) in crossing {
            let Some(rows) = self.rows_crossed(bits) else {
                continue;
            };
            let columns = columns_of.entry(rows.clone()).or_default();
            columns.push((constraint, bits));
            if columns.len() == rows.len() && self.join(&rows, columns) {
                rows.iter().for_each(|&row| joined[row as usize] = true);
            }
        }
        for (dial, joined) in std::mem::take(&mut self.dials).into_iter().zip(joined) {
            if !joined {
                self.add_dial(dial);
            }
        }
    }

    /// The one-hot dials that `bits` lie in, if there is one for each bit and as many as levels.
    fn rows_crossed(&self, bits: &[Bit]) -> Option<Vec<u32>> {
        let row = |&bit: &Bit| {
            let Owner::Dial { dial, .. } = self.owners[bit as usize] else {
                return None;
            };
            let spelling = &self.dials[dial as usize].spelling;
            matches!(spelling, Spelling::OneHot(row) if row.len() == bits.len()).then_some(dial)
        };
        let mut rows: Vec<u32> = bits.iter().map(row).collect::<Option<_>>()?;
        rows.sort_unstable();
        rows.is_sorted_by(|a, b| a < b).then_some(rows)
    }

    /// Adds the grid of these rows and columns, unless two columns share a bit.
    fn join(&mut self, rows: &[u32], columns: &[(usize, &[Bit])]) -> bool {
        let size = rows.len();
        let mut cells = vec![0; size * size];
        for (column, (_, bits)) in columns.iter().enumerate() {
            for &bit in *bits {
                if let Owner::Dial { dial, .. } = self.owners[bit as usize] {
                    cells[rows.partition_point(|&row| row < dial) * size + column] = bit;
                }
            }
        }
        let mut sorted = cells.clone();
        sorted.sort_unstable();
        let is_grid = sorted.is_sorted_by(|a, b| a < b);
        if is_grid {
            (columns.iter()).for_each(|&(constraint, _)| self.implied[constraint] = true);
            self.add_grid(Grid::new(size, cells));
        }
        is_grid
    }

    /// Whether a grid makes the coupling of two bits needless.
    #[inline]
    pub(super) fn covers(&self, a: usize, b: usize) -> bool {
        let cell = |bit: usize| match self.owners[bit] {
            Owner::Grid {
                grid,
                position,
                item,
            } => Some((grid, (position as usize, item as usize))),
            _ => None,
        };
        (cell(a).zip(cell(b)))
            .is_some_and(|(a, b)| a.0 == b.0 && self.grids[a.0 as usize].covers(a.1, b.1))
    }

    pub(super) fn random_point(&self, random: &mut Random) -> Vec<bool> {
        let mut bits = vec![false; self.owners.len()];
        for &bit in &self.singles {
            bits[bit as usize] = random.one_in(2);
        }
        for dial in &self.dials[..self.free_dials] {
            dial.write(random.up_to(dial.top), &mut bits);
        }
        for grid in &self.grids {
            let mut items: Vec<usize> = (0..grid.size).collect();
            random.shuffle(&mut items);
            grid.write(&items, &mut bits);
        }
        bits
    }
}

/// Whether the constraint says that exactly one of two or more bits is on.
fn asks_for_one(constraint: &Constraint) -> bool {
    let form = &constraint.form;
    let is_member =
        |(coefficient, bits): (f64, &[Bit])| bits.len() == 1 && coefficient == -form.constant;
    constraint.top == 0
        && form.len() > 1
        && form.terms().all(is_member)
        && form.bits().is_sorted_by(|a, b| a < b)
}
