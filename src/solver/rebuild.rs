//! Replacing a structure while its facts stay.
