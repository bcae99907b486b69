/* The extension module, made of the three sets of bindings. */
#include "bindings.h"

static PyModuleDef definition = {
    PyModuleDef_HEAD_INIT,
    .m_name = "_native",
    .m_doc = "The kernels in C.",
    .m_methods = point_methods,
};

PyMODINIT_FUNC PyInit__native(void)
{
    PyObject *module = PyModule_Create(&definition);
    if (module && (PyModule_AddFunctions(module, plane_methods) < 0 ||
                   PyModule_AddFunctions(module, terrain_methods) < 0))
        Py_CLEAR(module);
    return module;
}
