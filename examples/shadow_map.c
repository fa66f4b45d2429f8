/* A shadow map in two passes, in OpenGL 1.5 with a framebuffer object. docs/captures.md explains its
 * pixels.
 *
 *     cc examples/shadow_map.c -o shadow_map -lglut -lGLU -lGL -lm
 *     edgewalk run --capture shadow.capture -- ./shadow_map
 */

#define GL_GLEXT_PROTOTYPES
#include <GL/glut.h>
#include <math.h>
#include <stdlib.h>

enum { MAP_SIDE = 1024, ESCAPE = 27 };

static const GLfloat LIGHT[4] = {-3.0f, 6.0f, 2.5f, 1.0f};
static const GLfloat AMBIENT = 0.3f;

static GLuint shadow_map, tiles, framebuffer, ring, ball;

/* In shadow, a surface gets the texture unit's constant colour, which is its ambient term. */
static void set_color(GLfloat red, GLfloat green, GLfloat blue) {
    const GLfloat shadowed[4] = {AMBIENT * red, AMBIENT * green, AMBIENT * blue, 1.0f};
    glColor3f(red, green, blue);
    glTexEnvfv(GL_TEXTURE_ENV, GL_TEXTURE_ENV_COLOR, shadowed);
}

static void draw_shapes(void) {
    set_color(0.9f, 0.35f, 0.2f);
    glCallList(ring);
    set_color(0.25f, 0.55f, 0.95f);
    glCallList(ball);
}

static void draw_floor(void) {
    static const GLfloat corners[4][2] = {{-3, -3}, {-3, 3}, {3, 3}, {3, -3}};
    set_color(1.0f, 1.0f, 0.95f);
    glActiveTexture(GL_TEXTURE1);
    glEnable(GL_TEXTURE_2D);
    glBegin(GL_QUADS);
    glNormal3f(0, 1, 0);
    for (int corner = 0; corner < 4; corner++) {
        glMultiTexCoord2f(GL_TEXTURE1, corners[corner][0] / 2, corners[corner][1] / 2);
        glVertex3f(corners[corner][0], 0, corners[corner][1]);
    }
    glEnd();
    glDisable(GL_TEXTURE_2D);
    glActiveTexture(GL_TEXTURE0);
}

/* From world space to the light's clip space. */
static void multiply_by_light(void) {
    gluPerspective(40, 1, 3, 12);
    gluLookAt(LIGHT[0], LIGHT[1], LIGHT[2], 0, 0, 0, 0, 1, 0);
}

/* The first pass: the depths that the light sees. */
static void draw_shadow_map(void) {
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glViewport(0, 0, MAP_SIDE, MAP_SIDE);
    glClear(GL_DEPTH_BUFFER_BIT);
    glMatrixMode(GL_PROJECTION);
    glLoadIdentity();
    multiply_by_light();
    glMatrixMode(GL_MODELVIEW);
    glLoadIdentity();
    glDisable(GL_TEXTURE_2D);
    glEnable(GL_POLYGON_OFFSET_FILL);
    draw_shapes();
    glDisable(GL_POLYGON_OFFSET_FILL);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
}

/* The second pass: each fragment compares its own depth from the light with the map's. */
static void draw_picture(void) {
    static const GLfloat axes[4][4] = {{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}};
    const int width = glutGet(GLUT_WINDOW_WIDTH), height = glutGet(GLUT_WINDOW_HEIGHT);
    glViewport(0, 0, width, height);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    glMatrixMode(GL_PROJECTION);
    glLoadIdentity();
    gluPerspective(40, (double)width / height, 1, 20);
    glMatrixMode(GL_MODELVIEW);
    gluLookAt(1.5, 4, 6.5, 0, 0.4, 0, 0, 1, 0);
    glLightfv(GL_LIGHT0, GL_POSITION, LIGHT);
    /* Under the view matrix, eye-linear texgen with these planes gives world coordinates. */
    for (int axis = 0; axis < 4; axis++) {
        glTexGenfv(GL_S + axis, GL_EYE_PLANE, axes[axis]);
        glEnable(GL_TEXTURE_GEN_S + axis);
    }
    glEnable(GL_TEXTURE_2D);
    draw_floor();
    draw_shapes();
}

static void display(void) {
    draw_shadow_map();
    draw_picture();
    glutSwapBuffers();
}

static void make_texture(GLuint *name, GLint filter, GLint wrap) {
    glGenTextures(1, name);
    glBindTexture(GL_TEXTURE_2D, *name);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, filter);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, filter);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, wrap);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_T, wrap);
}

/* Unit 0 holds the shadow map. Its comparison chooses between the lit colour and the constant. */
static void make_shadow_map(void) {
    make_texture(&shadow_map, GL_LINEAR, GL_CLAMP_TO_EDGE);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_DEPTH_COMPONENT24, MAP_SIDE, MAP_SIDE, 0, GL_DEPTH_COMPONENT,
                 GL_FLOAT, NULL);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_COMPARE_MODE, GL_COMPARE_R_TO_TEXTURE);
    glTexEnvi(GL_TEXTURE_ENV, GL_TEXTURE_ENV_MODE, GL_COMBINE);
    glTexEnvi(GL_TEXTURE_ENV, GL_COMBINE_RGB, GL_INTERPOLATE);
    glTexEnvi(GL_TEXTURE_ENV, GL_SRC0_RGB, GL_PRIMARY_COLOR);
    glTexEnvi(GL_TEXTURE_ENV, GL_SRC1_RGB, GL_CONSTANT);
    glTexEnvi(GL_TEXTURE_ENV, GL_SRC2_RGB, GL_TEXTURE);
    glTexEnvi(GL_TEXTURE_ENV, GL_OPERAND2_RGB, GL_SRC_COLOR);
    glMatrixMode(GL_TEXTURE);
    glTranslatef(0.5f, 0.5f, 0.5f);
    glScalef(0.5f, 0.5f, 0.5f);
    multiply_by_light();
    glMatrixMode(GL_MODELVIEW);

    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_TEXTURE_2D, shadow_map, 0);
    glDrawBuffer(GL_NONE);
    glReadBuffer(GL_NONE);
}

static void make_tiles(void) {
    static const GLubyte texels[2][2][4] = {{{255, 255, 255, 255}, {190, 190, 190, 255}},
                                            {{190, 190, 190, 255}, {255, 255, 255, 255}}};
    glActiveTexture(GL_TEXTURE1);
    make_texture(&tiles, GL_NEAREST, GL_REPEAT);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGB, 2, 2, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels);
    glActiveTexture(GL_TEXTURE0);
}

static void draw_torus(double major, double minor) {
    enum { STEPS = 48 };
    const double step = 2 * acos(-1) / STEPS;
    for (int around = 0; around < STEPS; around++) {
        glBegin(GL_QUAD_STRIP);
        for (int vertex = 0; vertex < 2 * (STEPS + 1); vertex++) {
            const double u = step * (around + vertex % 2), v = step * (vertex / 2);
            const double radius = major + minor * cos(v);
            glNormal3d(cos(v) * cos(u), cos(v) * sin(u), sin(v));
            glVertex3d(radius * cos(u), radius * sin(u), minor * sin(v));
        }
        glEnd();
    }
}

static void make_shapes(void) {
    GLUquadric *quadric = gluNewQuadric();

    glNewList(ring = glGenLists(1), GL_COMPILE);
    glPushMatrix();
    glTranslatef(-0.8f, 1.3f, 0.2f);
    glRotatef(-50, 1, 0, 0);
    draw_torus(0.8, 0.25);
    glPopMatrix();
    glEndList();

    glNewList(ball = glGenLists(1), GL_COMPILE);
    glPushMatrix();
    glTranslatef(1.0f, 0.7f, -0.6f);
    gluSphere(quadric, 0.7, 48, 24);
    glPopMatrix();
    glEndList();
    gluDeleteQuadric(quadric);
}

static void on_key(unsigned char key, int x, int y) {
    (void)x, (void)y;
    if (key == ESCAPE) {
        exit(EXIT_SUCCESS);
    }
}

int main(int count, char **arguments) {
    const GLfloat ambient[4] = {AMBIENT, AMBIENT, AMBIENT, 1.0f};
    const GLfloat diffuse[4] = {1 - AMBIENT, 1 - AMBIENT, 1 - AMBIENT, 1.0f};
    glutInit(&count, arguments);
    glutInitDisplayMode(GLUT_RGB | GLUT_DOUBLE | GLUT_DEPTH);
    glutInitWindowSize(800, 600);
    glutCreateWindow("shadow map");

    make_shadow_map();
    make_tiles();
    make_shapes();
    glClearColor(0.12f, 0.14f, 0.2f, 1.0f);
    glPolygonOffset(2, 4);
    glLightModelfv(GL_LIGHT_MODEL_AMBIENT, ambient);
    glLightfv(GL_LIGHT0, GL_DIFFUSE, diffuse);
    glEnable(GL_DEPTH_TEST);
    glEnable(GL_CULL_FACE);
    glEnable(GL_LIGHTING);
    glEnable(GL_LIGHT0);
    glEnable(GL_COLOR_MATERIAL);

    glutDisplayFunc(display);
    glutKeyboardFunc(on_key);
    glutMainLoop();
    return EXIT_SUCCESS;
}
