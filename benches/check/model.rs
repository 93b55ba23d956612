use qubo::qubo;

fn main() -> Result<(), qubo::Error> {
    let (staff, days, shifts) = (6, 7, 3);
    let demand = vec![[2, 1, 1]; days];
    let wages = [30.0, 32.5, 28.0, 41.0, 35.0, 30.0];
    let days_off = [(0_usize, 2_usize), (3, 5), (4, 6)];
    let travel = vec![vec![1.5; staff]; staff];
    let model = qubo!({
        let works: [[[Binary; shifts]; days]; staff];
        let overtime: [Int<0, 3>; staff];
        let bonus: Real<0.0, 2.0, step = 0.25>;
        #[encoding(one_hot)]
        let crew: OneOf<2, 4, 6>;
        let pickup: Permutation<staff>;
        for (person, week) in works.iter().enumerate() {
            for day in 0..days {
                require(week[day].iter().sum() <= 1);
                if day + 1 < days {
                    require(week[day][shifts - 1] + week[day + 1][0] <= 1);
                }
            }
            for stretch in week.windows(4) {
                require(stretch.iter().flatten().sum() <= 3);
            }
            require(week.iter().flatten().sum() <= 5 + overtime[person]);
        }
        for day in 0..days {
            for shift in 0..shifts {
                let present = works.iter().map(|week| week[day][shift]).sum();
                require(present >= demand[day][shift] && present <= crew);
            }
        }
        for &(person, day) in &days_off {
            #[soft(50)]
            require(works[person][day].iter().sum() == 0);
        }
        let loads: Vec<_> = works.iter().map(|w| w.iter().flatten().sum()).collect();
        let mean = loads.iter().sum() / staff;
        let spread = loads.iter().map(|load| (load - mean).powi(2)).sum();
        let mut pay = 0.0;
        for (person, wage) in wages.iter().enumerate() {
            pay += wage * loads[person];
            pay += if overtime[person] > 1 { 2.0 * wage } else { 0.0 };
            pay += bonus * overtime[person];
        }
        let legs = (0..staff).map(|t| travel[pickup[t]][pickup[(t + 1) % staff]]);
        let morale = ln(1 + bonus) + sqrt(crew);
        let strain = overtime.iter().fold(0, |most, hours| most.max(hours));
        let fatigue = taylor(exp(bonus / 2), order = 2);
        let upkeep = apply(|size| size.cbrt() * wages[0], crew);
        let routing = legs.sum();
        require(pay <= 1234);
        require(crew != 2 || bonus >= 1);
        let comfort = 5 * spread + strain + fatigue - morale;
        #[tolerance(0.5)]
        minimize(pay + routing + upkeep + comfort);
        (works, pickup, pay)
    });
    model.map(drop)
}
