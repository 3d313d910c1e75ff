//! The bindings: the only file that knows PyO3.

mod locate;

use numpy::ndarray::Array2;
use numpy::{Element, IntoPyArray, PyArray2, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

use crate::grid::View;
use crate::{paper, pool};

type Matrix<'py, T> = Bound<'py, PyArray2<T>>;

/// Runs work on this process's threads with the GIL released, and then lets Ctrl-C through.
fn run<R: Send>(py: Python, work: impl FnOnce() -> R + Send) -> PyResult<R> {
    let pool = pool::current().map_err(|error| PyRuntimeError::new_err(error.to_string()))?;
    let result = py.detach(|| pool.install(work));
    py.check_signals()?;
    Ok(result)
}

fn require(condition: bool, message: &'static str) -> PyResult<()> {
    if condition { Ok(()) } else { Err(PyValueError::new_err(message)) }
}

fn view<'a, T: Element>(array: &'a PyReadonlyArray2<T>) -> PyResult<View<'a, T>> {
    // `as_slice` alone would accept Fortran order, and so scramble a transposed image.
    require(array.is_c_contiguous(), "the array must be C-contiguous")?;
    Ok(View { height: array.shape()[0], width: array.shape()[1], data: array.as_slice()? })
}

fn matrix<T: Element>(py: Python, rows: usize, columns: usize, at: impl Fn(usize, usize) -> T) -> Matrix<T> {
    Array2::from_shape_fn((rows, columns), |(row, column)| at(row, column)).into_pyarray(py)
}

fn require_radii(pith: [f32; 2], radii: &[f32]) -> PyResult<()> {
    require(pith.iter().all(|value| value.abs() < 1e7), "the pith must be finite")?;
    require(radii.len() >= 3, "there must be at least three rays")?;
    require(radii.iter().all(|radius| (0.0..1e7).contains(radius)), "radii must be finite and not negative")
}

#[pyclass(module = "cstrd._core")]
struct SpiderWeb {
    web: paper::SpiderWeb,
    rays: usize,
}

#[pymethods]
impl SpiderWeb {
    #[new]
    fn new(pith: [f32; 2], border: Vec<f32>) -> PyResult<Self> {
        require_radii(pith, &border)?;
        Ok(Self { web: paper::SpiderWeb::new(pith, &border), rays: border.len() })
    }

    fn detect_edges(
        &mut self,
        py: Python,
        image: PyReadonlyArray2<u8>,
        sigma: f32,
        th_low: f32,
        th_high: f32,
    ) -> PyResult<()> {
        require((0.0..=1000.0).contains(&sigma), "sigma is out of range")?;
        let image = view(&image)?;
        run(py, || self.web.detect_edges(image, sigma, th_low, th_high))
    }

    fn filter_edges(&mut self, py: Python, alpha: f32) -> PyResult<()> {
        run(py, || self.web.filter_edges(alpha))
    }

    fn sample_edges(&mut self, py: Python, min_chain_length: usize) -> PyResult<()> {
        run(py, || self.web.sample_edges(min_chain_length))
    }

    fn connect_chains(&mut self, py: Python) -> PyResult<()> {
        run(py, || self.web.connect_chains())
    }

    fn complete_chains(&mut self, py: Python) -> PyResult<()> {
        run(py, || self.web.complete_chains())
    }

    fn polylines<'py>(&self, py: Python<'py>) -> Vec<Matrix<'py, f64>> {
        let lines = self.web.polylines();
        lines
            .iter()
            .map(|line| matrix(py, line.len(), 2, |point, axis| f64::from(line[point][axis])))
            .collect()
    }

    fn rings<'py>(&self, py: Python<'py>) -> (Matrix<'py, f64>, Matrix<'py, bool>) {
        let rings = self.web.rings();
        (
            matrix(py, rings.len(), self.rays, |ring, ray| f64::from(rings[ring][ray].radius)),
            matrix(py, rings.len(), self.rays, |ring, ray| rings[ring][ray].seen),
        )
    }
}

#[pyfunction]
fn set_threads(threads: usize) {
    pool::set_threads(threads);
}

#[pymodule]
fn _core(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<SpiderWeb>()?;
    locate::register(module)?;
    module.add_function(wrap_pyfunction!(set_threads, module)?)
}
