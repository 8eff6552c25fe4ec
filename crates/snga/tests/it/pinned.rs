//! The runs of the published algorithms for a seed, which no release may change.

use snga::{Algorithm, Space};

use crate::support::*;

#[test]
fn the_published_algorithms_keep_their_sequences() {
    let spaces = [
        Space::bits(40),
        Space::categorical(&[2, 3, 5, 4, 2, 7, 3, 2]),
        Space::bits_with_ones(40, 5..=5),
    ];
    let digests = [Algorithm::Asng, Algorithm::WaAsng, Algorithm::Pbil].map(|algorithm| {
        spaces.clone().map(|space| {
            let mut optimizer = maximizing(space.unwrap())
                .algorithm(algorithm)
                .budget(300)
                .build()
                .unwrap();
            run_out_of_order(&mut optimizer, 6, |id, point| matches(point) + noise(0, id));
            let indices = optimizer
                .history()
                .flat_map(|evaluation| evaluation.point.x().to_vec());
            crc32fast::hash(&indices.map(|index| index as u8).collect::<Vec<_>>())
        })
    });
    assert_eq!(
        digests,
        [
            [1314842332, 2305237389, 2427956436],
            [449595367, 415645999, 3626550896],
            [1745925986, 460765955, 2268014466]
        ]
    );
}
