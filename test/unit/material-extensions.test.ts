// Checks that glTF's material extensions, and their counterparts in three.js, arrive in the scene's materials.
import { Document } from '@gltf-transform/core';
import * as extensions from '@gltf-transform/extensions';
import * as THREE from 'three';
import { expect, test } from 'vitest';
import { describeMaterial } from '../../src/io/gltf/materials.js';
import { fromThree } from '../../src/three/index.js';

/** Each entry holds an extension's class, and a function that makes its property. */
function converted(...entries) {
  const document = new Document();
  const material = document.createMaterial().setAlphaCutoff(1.5);
  const texture = document.createTexture().setURI('a.png');
  for (const [Extension, make] of entries)
    material.setExtension(Extension.EXTENSION_NAME, make(document.createExtension(Extension), texture));
  return describeMaterial(material, expect.unreachable).description;
}

const near = (...values) => values.map((value) => expect.closeTo(value));

test.each([0, 1e6])('with an ior of %d, the specular colour is the reflectance', (ior) => {
  const { ior: kept, specularColor } = converted(
    [extensions.KHRMaterialsIOR, (extension) => extension.createIOR().setIOR(ior)],
    [
      extensions.KHRMaterialsSpecular,
      (extension) => extension.createSpecular().setSpecularColorFactor([0.04, 0.5, 1]),
    ],
  );
  expect(specularColor.map((value) => value * ((kept - 1) / (kept + 1)) ** 2)).toEqual(near(0.04, 0.5, 1));
});

test('specular-glossiness keeps its specular colour and its texture', () => {
  const make = (extension, texture) =>
    extension
      .createPBRSpecularGlossiness()
      .setSpecularFactor([0.04, 0.2, 1])
      .setSpecularGlossinessTexture(texture);
  expect(converted([extensions.KHRMaterialsPBRSpecularGlossiness, make])).toMatchObject({
    specularColor: near(1, 5, 25),
    specularColorTexture: { url: 'a.png' },
    glossinessTexture: { url: 'a.png' },
    alphaCutoff: 1.5,
    side: 'front',
  });
});

test('a physical material of three.js keeps its lobes and its side', () => {
  const material = new THREE.MeshPhysicalMaterial({
    sheen: 0.5,
    sheenColor: new THREE.Color(1, 0, 0),
    iridescence: 1,
    iridescenceThicknessMinimum: 50,
    iridescenceThicknessMaximum: 300,
    anisotropy: 0.5,
    dispersion: 2,
    specularColor: new THREE.Color(0, 1, 0),
    side: THREE.BackSide,
  });
  const scene = fromThree(new THREE.Scene().add(new THREE.Mesh(new THREE.PlaneGeometry(), material)));
  expect(scene.warnings).toEqual([]);
  expect(Object.values(scene.materials)).toMatchObject([
    {
      sheenColor: [0.5, 0, 0],
      iridescence: 1,
      iridescenceThicknessMin: 50,
      iridescenceThickness: 300,
      anisotropy: 0.5,
      dispersion: 2,
      specularColor: [0, 1, 0],
      side: 'back',
    },
  ]);
});
