use crate::shop::Shop;
use crate::{gantt, schedule};

const CLEAN: &str = "3 2\n0 3 1 6\n0 5 1 2\n0 1 1 2\n";

#[test]
fn two_machine_flow_shop_meets_johnsons_rule() {
    // The rule gives the order 3, 1, 2, which ends at 1 + 3 + 6 + 2.
    let shop = Shop::parse(CLEAN).unwrap();
    let best = schedule(&shop).unwrap().solve().unwrap();
    let starts = shop.without_waiting(&best);
    assert_eq!((best.objective(), shop.makespan(&starts)), (12.0, 12));
    let chart = gantt::svg(&shop, &starts).unwrap();
    assert!(chart.contains("makespan 12") && chart.contains("machine 1"));
}

#[test]
fn needless_waiting_is_removed() {
    let late = [vec![10, 20], vec![30, 40], vec![2, 5]];
    let early = Shop::parse(CLEAN).unwrap().without_waiting(&late);
    assert_eq!(early, [[1, 4], [4, 10], [0, 1]]);
}

#[test]
fn file_reads_the_same_however_it_was_saved() {
    for text in [
        "# instance 7\nThree jobs, 2 machines\n\n 3\t2 \n0 3 1 6 # first\n\n0 5 1 2\n0 1 1 2\n+++\n",
        "3;2;;\r\n0;3;1;6\r\n;;;\r\n\"0\";\"5\";\"1\";\"2\"\r\n0;1.0;1;2",
    ] {
        assert_eq!(Shop::parse(text), Shop::parse(CLEAN));
    }
    assert_eq!(Shop::parse("1 2\n1 3 2 6").unwrap().machines, 1..3);
}

#[test]
fn faulty_file_names_its_line() {
    for (text, line, cause) in [
        ("", 0, "numbers of jobs and machines"),
        ("0 3 1 6\n0 5 1 2", 1, "numbers of jobs and machines"),
        ("2 2\n0 3 1 6", 1, "announces 2 jobs"),
        ("1 2\n0 3 1", 2, "found 3 numbers"),
        ("1 2\n0 3.5 1 6", 2, "`3.5`"),
        ("1 2\n3 0 6 1", 2, "no machine 3"),
        ("1 2\n0 3 2 6", 1, "both machine 0 and machine 2"),
        ("1 2\n0 3 1 6\n0 5 1 2", 3, "more numbers"),
        ("100000 100000", 1, "past the limit"),
    ] {
        let fault = Shop::parse(text).unwrap_err();
        assert!(fault.0 == line && fault.1.contains(cause), "{fault:?}");
    }
}
