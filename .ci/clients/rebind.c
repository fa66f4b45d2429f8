// GLX's drawables and visuals, in the ways that toolkits make and remake them. It exits with 0 if all hold.

#include <GL/glx.h>
#include <stdio.h>

static Display *display;
static int failures;

static void expect(int holds, const char *what) {
    if (!holds) {
        fprintf(stderr, "wrong: %s\n", what);
        failures++;
    }
}

static Window open_window(XVisualInfo *visual) {
    Window root = DefaultRootWindow(display);
    XSetWindowAttributes attributes = {.colormap = XCreateColormap(display, root, visual->visual, AllocNone)};
    Window window = XCreateWindow(display, root, 0, 0, 64, 64, 0, visual->depth, InputOutput, visual->visual,
                                  CWColormap | CWBorderPixel, &attributes);
    XMapWindow(display, window);
    XSync(display, False);
    return window;
}

// Tears all down in the usual order, so that the next connection gets the same identifiers.
static void use_new_connection(int depth_bits, Bool makes_glx_window) {
    int count, bits = -1;
    display = XOpenDisplay(NULL);
    GLXFBConfig config = *glXChooseFBConfig(display, 0, (int[]){GLX_DEPTH_SIZE, depth_bits, None}, &count);
    Window window = open_window(glXGetVisualFromFBConfig(display, config));
    GLXContext context = glXCreateNewContext(display, config, GLX_RGBA_TYPE, NULL, True);
    if (makes_glx_window) {
        glXCreateWindow(display, config, window, NULL);
    }
    glXMakeCurrent(display, window, context);
    glGetIntegerv(GL_DEPTH_BITS, &bits);
    glXMakeCurrent(display, None, NULL);
    glXDestroyContext(display, context);
    XDestroyWindow(display, window);
    XCloseDisplay(display);
    expect(depth_bits ? bits >= depth_bits : bits == 0, "the depth bits of a window with a reused identifier");
}

static void remake_current_window(void) {
    int count;
    GLXFBConfig config = *glXChooseFBConfig(display, 0, (int[]){GLX_DOUBLEBUFFER, True, None}, &count);
    Window window = open_window(glXGetVisualFromFBConfig(display, config));
    GLXContext context = glXCreateNewContext(display, config, GLX_RGBA_TYPE, NULL, True);
    for (int green = 0; green <= 1; green++) {
        GLXWindow drawable = glXCreateWindow(display, config, window, NULL);
        glXMakeContextCurrent(display, drawable, drawable, context);
        glClearColor(!green, green, 0, 1);
        glClear(GL_COLOR_BUFFER_BIT);
        glXSwapBuffers(display, drawable);
        glXWaitGL();
        unsigned long shown = XGetPixel(XGetImage(display, window, 0, 0, 1, 1, AllPlanes, ZPixmap), 0, 0);
        expect((shown & 0xFFFFFF) == (green ? 0x00FF00 : 0xFF0000), "a GLX window's picture");
        glXDestroyWindow(display, drawable);
    }
}

static void find_visuals_by_identifier(void) {
    int count;
    GLXFBConfig *configs = glXGetFBConfigs(display, 0, &count);
    for (int index = 0; index < count; index++) {
        int id, found, of_config, of_visual;
        glXGetFBConfigAttrib(display, configs[index], GLX_VISUAL_ID, &id);
        XVisualInfo *visual = XGetVisualInfo(display, VisualIDMask, &(XVisualInfo){.visualid = id}, &found);
        glXGetFBConfigAttrib(display, configs[index], GLX_SAMPLES, &of_config);
        glXGetConfig(display, visual, GLX_SAMPLES, &of_visual);
        expect(of_visual == of_config, "the samples of a configuration's visual");
    }
}

int main(void) {
    for (int kinds = 0; kinds < 4; kinds++) {
        use_new_connection(0, kinds & 1);
        use_new_connection(24, kinds >> 1);
    }
    display = XOpenDisplay(NULL);
    remake_current_window();
    find_visuals_by_identifier();
    return failures > 0;
}
