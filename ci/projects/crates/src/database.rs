//! SQLite with a file: transactions, indexes, joins, windows, JSON and full-text search.

use std::collections::BTreeMap;

use rusqlite::Connection;
use rusqlite::types::FromSql;

use crate::{Outcome, numbers};

const SALES: usize = 100_000;
const SHOPS: i64 = 211;

struct Sale {
    shop: i64,
    cents: i64,
}

fn value<T: FromSql>(database: &Connection, query: &str) -> rusqlite::Result<T> {
    database.query_row(query, [], |row| row.get(0))
}

pub fn run() -> Outcome {
    let path = std::env::temp_dir().join(format!("bundled-c-{}.db", std::process::id()));
    let sale = |number: i64| Sale { shop: number % SHOPS, cents: (number >> 8) % 100_000 - 5000 };
    let sales: Vec<Sale> = numbers().take(SALES).map(sale).collect();
    fill(&mut Connection::open(&path)?, &sales)?;
    let database = Connection::open(&path)?;
    query(&database, &sales)?;
    change(&database, &sales)?;
    drop(database);
    Ok(std::fs::remove_file(path)?)
}

fn fill(database: &mut Connection, sales: &[Sale]) -> Outcome {
    database.execute_batch(&format!(
        "PRAGMA journal_mode = WAL; PRAGMA synchronous = OFF;
         CREATE TABLE sale (id INTEGER PRIMARY KEY, shop, cents, price REAL, note TEXT);
         CREATE INDEX by_shop ON sale (shop, cents);
         CREATE TABLE shop AS WITH RECURSIVE count (id) AS
           (SELECT 0 UNION ALL SELECT id + 1 FROM count LIMIT {SHOPS})
           SELECT id, json_object('region', id % 7) AS facts FROM count;"
    ))?;
    let transaction = database.transaction()?;
    let mut insert = transaction.prepare(
        "INSERT INTO sale VALUES (NULL, ?1, ?2, ?2 / 4.0, printf('shop%d sold item%x', ?1, ?2 & 255))",
    )?;
    sales.iter().try_for_each(|sale| insert.execute([sale.shop, sale.cents]).map(drop))?;
    drop(insert);
    Ok(transaction.commit()?)
}

fn query(database: &Connection, sales: &[Sale]) -> Outcome {
    let mut by_region = BTreeMap::<i64, i64>::new();
    sales.iter().for_each(|sale| *by_region.entry(sale.shop % 7).or_default() += sale.cents);
    let mut joined = database.prepare(
        "SELECT facts ->> 'region', sum(cents) FROM sale JOIN shop ON shop = shop.id GROUP BY 1",
    )?;
    let rows = joined.query_map([], |row| Ok((row.get(0)?, row.get(1)?)))?;
    assert_eq!(rows.collect::<Result<BTreeMap<i64, i64>, _>>()?, by_region);

    let total: i64 = by_region.values().sum();
    assert_eq!(value::<f64>(database, "SELECT sum(price) FROM sale")?, total as f64 / 4.0);
    let as_text = "SELECT sum(CAST(CAST(price AS TEXT) AS REAL) = price) FROM sale";
    assert_eq!(value::<usize>(database, as_text)?, SALES);

    let mut sorted: Vec<i64> = sales.iter().map(|sale| sale.cents).collect();
    sorted.sort_unstable();
    let weighted = "SELECT sum(place * cents)
        FROM (SELECT cents, row_number() OVER (ORDER BY cents) AS place FROM sale)";
    let expected: i64 = (1..).zip(sorted).map(|(place, cents)| place * cents).sum();
    assert_eq!(value::<i64>(database, weighted)?, expected);

    database.execute_batch(
        "CREATE VIRTUAL TABLE words USING fts5 (note); INSERT INTO words SELECT note FROM sale;",
    )?;
    let matching = sales.iter().filter(|sale| sale.cents & 255 == 0x2a && sale.shop != 17).count();
    assert_eq!(
        value::<usize>(database, "SELECT count(*) FROM words('item2a NOT shop17')")?,
        matching
    );
    let leap_day = "SELECT date('2024-01-31', '+29 days') || ' ' || round(2.0 / 3, 5)";
    assert_eq!(value::<String>(database, leap_day)?, "2024-02-29 0.66667");
    Ok(())
}

fn change(database: &Connection, sales: &[Sale]) -> Outcome {
    database.execute_batch(
        "BEGIN; DELETE FROM sale; ROLLBACK;
         DELETE FROM sale WHERE cents < 0;
         UPDATE sale SET cents = cents * 3 WHERE note LIKE 'shop1%';
         VACUUM;",
    )?;
    let factor = |sale: &Sale| if sale.shop.to_string().starts_with('1') { 3 } else { 1 };
    let expected: i64 = sales.iter().map(|sale| sale.cents.max(0) * factor(sale)).sum();
    assert_eq!(value::<i64>(database, "SELECT sum(cents) FROM sale")?, expected);
    assert_eq!(value::<String>(database, "PRAGMA integrity_check")?, "ok");
    assert!(database.execute("INSERT INTO sale (id) SELECT max(id) FROM sale", []).is_err());
    Ok(())
}
